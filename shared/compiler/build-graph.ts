import type { Column } from '../base/columns.ts';
import type { Place } from '../base/errors.ts';
import { Problems, reject, rejectUnknown } from '../catalog/problems.ts';
import type { Pipeline, Project } from '../catalog/project.ts';
import { AUDIT_TABLE, stepOf, steps } from '../catalog/table-name.ts';
import { type TableOwner, tableOwners } from '../catalog/table-owners.ts';
import { bindAccess } from './bind-access.ts';
import { bindJob, bindSource } from './bind-table.ts';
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
    const releaseChecks = scope.summary();
    const nodes = [...this.nodes.values()].filter((node) => node.pipeline === pipeline.name);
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
      this.broken.set(owner.table, error);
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
    return {
      ...this.tools,
      project: this.project,
      input,
      columnsOf: (table) => this.columnsOf(table),
      descriptionsOf: (table) => this.nodes.get(this.owners.get(table)?.table ?? '')?.descriptions ?? {},
    };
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
      reject(place, `tables read each other in a cycle: ${cycle(trail, owner.table)}`);
    if (
      owner.pipeline === reader.pipeline &&
      steps.indexOf(stepOf(table)) > steps.indexOf(stepOf(reader.table))
    ) {
      reject(
        place,
        `${reader.table} is written by the ${stepOf(reader.table)} step, so it cannot read ${table}, which comes later`,
      );
    }
    await this.bind(owner, trail);
  }
}

function cycle(trail: string[], repeated: string): string {
  return [...trail.slice(trail.indexOf(repeated)), repeated].join(' → ');
}
