import { Play, Upload } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Navigation } from '../../../shared/serve/console/replies.ts';
import { linkTo } from '../../data/address.ts';
import { PageHead, Tabs } from '../../parts/layout.tsx';
import { RerunDialog, UploadDialog } from './actions.tsx';
import { FileList } from './file-list.tsx';
import { Overview } from './overview.tsx';

export function PipelinePage({
  pipeline,
  tab,
  opened,
}: {
  pipeline: Navigation['pipelines'][number];
  tab?: string;
  /** The table whose panel is open, and its chosen column. */
  opened: string[];
}): JSX.Element {
  const { name, description, sources, uploadTo } = pipeline;
  const [dialog, setDialog] = useState<'upload' | 'rerun'>();
  const close = (): void => setDialog(undefined);
  const [lineage, files] = [linkTo('pipelines', name), linkTo('pipelines', name, 'files')];
  return (
    <>
      <PageHead title={name} about={description}>
        {uploadTo.length > 0 && (
          <button type="button" onClick={() => setDialog('upload')}>
            <Upload size={15} aria-hidden /> Upload a file
          </button>
        )}
        <button type="button" class="primary" onClick={() => setDialog('rerun')}>
          <Play size={15} aria-hidden /> Rerun
        </button>
      </PageHead>
      <Tabs
        tabs={[
          ['Lineage', lineage],
          ['Files', files],
        ]}
        current={tab === 'files' ? files : lineage}
      />
      {tab === 'files' ? (
        <FileList pipeline={name} sources={sources} />
      ) : (
        <Overview pipeline={name} opened={opened} />
      )}
      {dialog === 'upload' && <UploadDialog pipeline={name} sources={uploadTo} onClose={close} />}
      {dialog === 'rerun' && <RerunDialog pipeline={name} onClose={close} />}
    </>
  );
}
