import { createRequire } from 'node:module';
import type { StorageBlobFunctionOptions } from '@azure/functions';
import type * as Extensions from '@azure/functions-extensions-base';
import { z } from 'zod';
import { LANDING } from '../../shared/lake/landing.ts';
import type { HandlerResult } from '../../shared/orchestration/handlers.ts';
import type { Workspace } from '../../shared/workspace.ts';
import { handle } from './invoke.ts';
import { retryOutage } from './retry-outage.ts';

const bindingData = z.object({ ContainerName: z.string(), BlobName: z.string() });

// The library requires this package. An import would get a second copy, with a registry of its own.
const library = createRequire(import.meta.url).resolve('@azure/functions');
const extensions: typeof Extensions = createRequire(library)('@azure/functions-extensions-base');

// An SDK binding sends a blob's name in place of its bytes. This factory turns that into a path in the lake.
const resolver = extensions.ResourceFactoryResolver.getInstance();
if (!resolver.hasResourceFactory('AzureStorageBlobs')) {
  resolver.registerResourceFactory('AzureStorageBlobs', (data) => {
    const { ContainerName, BlobName } = bindingData.parse(JSON.parse(String([data].flat()[0]?.content)));
    return `${ContainerName}/${BlobName}`;
  });
}

/** A function that Event Grid fires for each blob written below a folder of the lake. */
export function blobTrigger(
  folder: string,
  work: (workspace: Workspace, path: string) => Promise<HandlerResult>,
): StorageBlobFunctionOptions<string> {
  return {
    path: `${folder}{name}`,
    source: 'EventGrid',
    connection: 'Lake',
    sdkBinding: true,
    handler(path, context) {
      const invoke = (): Promise<void> => handle(context, (workspace) => work(workspace, path));
      return folder === LANDING ? retryOutage(invoke) : invoke();
    },
  };
}
