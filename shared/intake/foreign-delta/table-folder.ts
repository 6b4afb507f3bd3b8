/** The files of a table that another system writes. A URI is as the log has it: relative to the table, or absolute. */
export interface TableFolder {
  /** For messages. Holds no secret. */
  readonly location: string;

  /** Its files lie on this machine, and need no room of their own. */
  readonly isLocal?: boolean;

  /** The names below `_delta_log/`. */
  listLog(): Promise<string[]>;

  /** A file on this machine with the same bytes, which the caller neither changes nor deletes. */
  localFile(uri: string): Promise<string>;
}
