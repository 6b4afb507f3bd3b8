import { createHash } from 'node:crypto';

/** The `.platform` file, by which Fabric's Git integration knows a folder as an item. Its id follows from the name. */
export function platformFile(pipeline: string): string {
  const hash = createHash('sha256').update(`millrace/${pipeline}.SemanticModel`).digest('hex');
  const item = {
    $schema:
      'https://developer.microsoft.com/json-schemas/fabric/gitIntegration/platformProperties/2.0.0/schema.json',
    metadata: { type: 'SemanticModel', displayName: pipeline },
    config: {
      version: '2.0',
      logicalId: hash.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5'),
    },
  };
  return `${JSON.stringify(item, null, 2)}\n`;
}
