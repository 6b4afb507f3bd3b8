import type { Column } from '../base/columns.ts';
import { DefinitionError, type Place } from '../base/errors.ts';
import type { Check } from '../catalog/check.ts';
import { Problems, rejectUnknown } from '../catalog/problems.ts';
import type { Pipeline, Project } from '../catalog/project.ts';
import { AUDIT_TABLE, stepOf, steps } from '../catalog/table-name.ts';
import { type TableOwner, tableOwners } from '../catalog/table-owners.ts';
import { bindChecks } from './bind.ts';
import { bindAccess } from './bind-access.ts';
import { bindJob, bindSource } from './bind-table.ts';
import { admitCheckInputs, BuildOrderError, checksBeforeRelease } from './downstream-checks.ts';
import { type BindContext, type BindTools, emptyScope } from './empty-scope.ts';
import { columnsOf, type Graph, type PipelineGraph, type TableNode, tablesRead } from './graph.ts';

/** Binds every query of these pipelines, and of those they read. Throws all the problems that it finds. */
export function buildGraph(
  project: Project,
  tools: BindTools,
  pipelines = project.pipelines,
): Promise<Graph> {
  return new GraphBuilder(project, tools).build(pipelines);
}

class GraphBuilder {
  private readonly owners: Map<string, TableOwner>;
  private readonly problems = new Problems();
  private readonly nodes = new Map<string, TableNode>();
  private readonly broken = new Map<string, unknown>();
  private readonly pipelines = new Map<string, PipelineGraph>();
  /** How many checks are being asked, one within another, whether they look downstream. */
  private probes = 0;

  constructor(
    private readonly project: Project,
    private readonly tools: BindTools,
  ) {
    this.owners = tableOwners(project);
  }

  async build(pipelines: Pipeline[]): Promise<Graph> {
    for (const pipeline of pipelines) await this.bindPipeline(pipeline, []);
    const { owners, nodes } = this;
    const graph: Graph = {
      owners,
      pipelines: [...this.pipelines.values()],
      columnsOf: (table) => this.columnsOf(table),
    };
    await bindAccess(this.project, { ...graph, nodes }, this.problems);
    this.problems.throwIfAny();
    return graph;
  }

  private async bindPipeline(pipeline: Pipeline, trail: string[]): Promise<void> {
    if (this.pipelines.has(pipeline.name)) return;
    if (trail.includes(pipeline.name)) {
      this.problems.add(
        pipeline.locate(),
        `pipelines read each other's releases in a cycle: ${cycle(trail, pipeline.name)}`,
      );
      return;
    }
    for (const owner of this.owners.values()) {
      if (owner.pipeline === pipeline.name) await this.problems.attempt(() => this.bind(owner, []));
    }
    const { scope, tolerantly } = emptyScope(
      this.bindingFor({ pipeline: pipeline.name, table: 'views.' }, []),
    );
    for (const check of pipeline.checks) {
      await this.problems.attempt(() =>
        tolerantly(async () => {
          const sql = await scope.admit(check.sql, check);
          await scope.blaming(check, () => this.tools.engine.rows(scope.query(sql)));
        }),
      );
    }
    const nodes = [...this.nodes.values()].filter((node) => node.pipeline === pipeline.name);
    for (const node of nodes) {
      for (const check of checksBeforeRelease(node)) {
        const bind = async (): Promise<void> => {
          scope.note(node.table);
          await scope.table(node.table, check.place);
          await admitCheckInputs(scope, check);
          await bindChecks({ engine: this.tools.engine, scope }, [check], node.columns ?? []);
        };
        await this.problems.attempt(() => tolerantly(bind, { ...check, place: null }));
      }
    }
    const releaseChecks = scope.summary();
    const read = tablesRead({ nodes, releaseChecks });
    const upstream = this.project.pipelines.filter(
      ({ name }) => name !== pipeline.name && read.some((table) => this.owners.get(table)?.pipeline === name),
    );
    for (const other of upstream) await this.bindPipeline(other, [...trail, pipeline.name]);
    this.pipelines.set(pipeline.name, {
      pipeline,
      nodes,
      releaseChecks,
      upstream: upstream.map(({ name }) => name),
    });
  }

  private async bind(owner: TableOwner, trail: string[]): Promise<void> {
    if (owner.kind === 'bronze' || this.nodes.has(owner.table)) return;
    // The same error again, so that a mistake is reported once and not by every table downstream.
    if (this.broken.has(owner.table)) throw this.broken.get(owner.table);
    try {
      const binding = this.bindingFor(owner, [...trail, owner.table]);
      this.nodes.set(
        owner.table,
        await (owner.kind === 'source' ? bindSource(owner, binding) : bindJob(owner, binding)),
      );
    } catch (error) {
      // The cycle may pass through the check in question, and then this table is sound.
      if (!(error instanceof BuildOrderError && this.probes > 0)) this.broken.set(owner.table, error);
      throw error;
    }
  }

  private columnsOf(table: string): Column[] | undefined {
    return columnsOf(table, this.owners, this.nodes) ?? this.tools.stored?.get(table);
  }

  private bindingFor(reader: { pipeline: string; table: string }, trail: string[]): BindContext {
    const input: BindContext['input'] = async (table, place) => {
      await this.bindInput(reader, table, place, trail);
      return this.columnsOf(table);
    };
    const binding: BindContext = {
      ...this.tools,
      project: this.project,
      input,
      looksDownstream: (check) => this.looksDownstream(check, binding),
      columnsOf: (table) => this.columnsOf(table),
      descriptionsOf: (table) => this.nodes.get(this.owners.get(table)?.table ?? '')?.descriptions ?? {},
    };
    return binding;
  }

  private async looksDownstream(check: Check, binding: BindContext): Promise<boolean> {
    // A check that quarantines decides the table's rows, so it cannot wait for the release.
    const canWait = check.on_fail !== 'quarantine';
    this.probes += Number(canWait);
    try {
      await admitCheckInputs(emptyScope(binding).scope, check);
      return false;
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      // Binding the check itself reports any other mistake.
      if (!(error instanceof BuildOrderError)) return false;
      if (canWait) return true;
      const hint = '. A check that quarantines cannot look downstream; one with on_fail: fail or warn can';
      // Changed in place, since a problem is reported once by its identity.
      for (const problem of error.problems) problem.message = problem.message.replace(hint, '') + hint;
      throw error;
    } finally {
      this.probes -= Number(canWait);
    }
  }

  private async bindInput(
    reader: { pipeline: string; table: string },
    table: string,
    place: Place,
    trail: string[],
  ): Promise<void> {
    if (table === AUDIT_TABLE) return;
    const owner =
      this.owners.get(table) ?? rejectUnknown(place, 'table', table, [...this.owners.keys(), AUDIT_TABLE]);
    if (trail.includes(owner.table))
      rejectOrder(place, `tables read each other in a cycle: ${cycle(trail, owner.table)}`);
    if (
      owner.pipeline === reader.pipeline &&
      steps.indexOf(stepOf(table)) > steps.indexOf(stepOf(reader.table))
    ) {
      rejectOrder(
        place,
        `${reader.table} is written by the ${stepOf(reader.table)} step, so it cannot read ${table}, which comes later`,
      );
    }
    await this.bind(owner, trail);
  }
}

function rejectOrder({ file, line }: Place, message: string): never {
  throw new BuildOrderError([{ file, line, message }]);
}

function cycle(trail: string[], repeated: string): string {
  return [...trail.slice(trail.indexOf(repeated)), repeated].join(' → ');
}
