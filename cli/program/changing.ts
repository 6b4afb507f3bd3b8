import type { AddCommand } from './options.ts';

/** Commands for trying an edit before it reaches production. */
export function addChangingCommands(command: AddCommand): void {
  command('branch <action> [name]', 'list or delete branches', () => import('../commands/branch.ts'));
}
