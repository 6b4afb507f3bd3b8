/** Hidden files, Office's lock files, and the markers and work folders of Spark and Hadoop. */
const hidden = /^(\.|~\$|__MACOSX$|_(temporary|delta_log|spark_metadata|(common_)?metadata)$)/i;
const marker = /^(_(SUCCESS|FAILURE|DONE|READY)(\..*)?|_(started|committed)_.*|Thumbs\.db|desktop\.ini)$/i;
const unfinished = /(\.(tmp|temp|part|partial|filepart|crdownload|swp|crc)|\._COPYING_|_\$folder\$|~)$/i;

/** Whether a path under landing/ is a temporary, marker or hidden file, or lies in such a folder. */
export function isIgnoredFile(path: string): boolean {
  return (
    path.endsWith('/') ||
    path.split('/').some((part) => hidden.test(part) || marker.test(part) || unfinished.test(part))
  );
}
