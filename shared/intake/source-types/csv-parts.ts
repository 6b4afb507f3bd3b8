const [QUOTE, NEWLINE] = [0x22, 0x0a];

/**
 * Finds where a stream of CSV can be cut into parts of whole rows. DuckDB's sequential reader holds a file
 * in memory until it has read all of it, and its parallel one guesses where rows begin.
 */
export class CsvCutter {
  private isInQuotes = false;
  private bytes = 0;

  constructor(private readonly partBytes = 16 * 2 ** 20) {}

  /** The offset in this next chunk at which a new part begins, if one does. */
  cutIn(chunk: Buffer): number | undefined {
    const isFull = this.bytes >= this.partBytes;
    let cut: number | undefined;
    for (let start = 0; start <= chunk.length; ) {
      const quote = chunk.indexOf(QUOTE, start);
      const end = quote < 0 ? chunk.length : quote;
      const newline = isFull && cut === undefined && !this.isInQuotes ? chunk.indexOf(NEWLINE, start) : -1;
      if (newline >= 0 && newline < end) cut = newline + 1;
      if (quote >= 0) this.isInQuotes = !this.isInQuotes;
      start = end + 1;
    }
    this.bytes = cut === undefined ? this.bytes + chunk.length : chunk.length - cut;
    return cut;
  }
}
