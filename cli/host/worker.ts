import { randomUUID } from 'node:crypto';
import Module from 'node:module';
import { UsageError } from '../../shared/base/errors.ts';

/** The few shapes of the worker's protocol that this host uses. */
export interface Binding {
  type: string;
  direction: string;
  path?: string;
  schedule?: string;
  route?: string;
  methods?: string[];
  dataType?: string;
}

export interface AppFunction {
  name: string;
  bindings: Record<string, Binding>;
  trigger: Binding & { name: string };
  retryOptions?: { maxRetryCount?: number };
  handler: unknown;
}

export interface HttpReply {
  statusCode: string;
  headers: Record<string, string>;
  body?: { bytes?: Uint8Array };
}

/** `level` is the worker's word: information, warning, error and so on. */
export type Log = (level: string, text: string) => void;

interface ProgrammingModel {
  getCapabilities?(capabilities: object): unknown;
  getInvocationModel(context: object): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], handler: unknown): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<{ returnValue?: { http?: HttpReply } | null }>;
  };
}

const functions: AppFunction[] = [];
let model: ProgrammingModel;

/** What Azure's worker gives the library as the module `@azure/functions-core`, which is no package. */
const coreApi = {
  setProgrammingModel(given: ProgrammingModel): void {
    model = given;
  },
  registerFunction(metadata: Omit<AppFunction, 'trigger' | 'handler'>, handler: unknown): void {
    const [name, trigger] =
      Object.entries(metadata.bindings).find(([, { type }]) => type.endsWith('Trigger')) ?? [];
    if (name && trigger) functions.push({ ...metadata, trigger: { ...trigger, name }, handler });
  },
  registerHook: (): void => {},
  log: (): void => {},
};

/** Loads an app's entry as Azure's worker would, and gives the functions that it registers. */
export async function loadFunctions(importEntry: () => Promise<unknown>): Promise<AppFunction[]> {
  const loader = Module as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = loader._load;
  loader._load = (request, ...rest) =>
    request === '@azure/functions-core' ? coreApi : load(request, ...rest);
  try {
    await importEntry();
  } finally {
    loader._load = load;
  }
  if (functions.length === 0)
    throw new UsageError(
      "The app's entry registers no function. It needs the line import 'millrace/functions';",
    );
  await model.getCapabilities?.({});
  return functions;
}

/** One invocation, through the library's own conversions. `data` is the trigger's value on the wire. */
export async function invoke(
  fn: AppFunction,
  data: object,
  log: Log,
  triggerMetadata: object = {},
): Promise<HttpReply | undefined> {
  const invocation = model.getInvocationModel({
    invocationId: randomUUID(),
    metadata: fn,
    request: { inputData: [{ name: fn.trigger.name, data }], triggerMetadata },
    log: (level: string, _category: string, text: string) => log(level, text),
  });
  const { context, inputs } = await invocation.getArguments();
  const result = await invocation.invokeFunction(context, inputs, fn.handler);
  return (await invocation.getResponse(context, result)).returnValue?.http;
}
