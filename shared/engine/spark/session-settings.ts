/** What results depend on. Set for Millrace's own session, whatever the cluster's defaults are. */
export const sessionSettings: Record<string, string> = {
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.timestampType': 'TIMESTAMP_LTZ',
  'spark.sql.caseSensitive': 'false',
  // An overflow or a bad cast is an error, not a null.
  'spark.sql.ansi.enabled': 'true',
  // Otherwise Spark drops decimal places to make room for more digits.
  'spark.sql.decimalOperations.allowPrecisionLoss': 'false',
  'spark.sql.legacy.decimal.retainFractionDigitsOnTruncate': 'true',
  // Otherwise Spark substitutes ${…}, even inside a string.
  'spark.sql.variable.substitute': 'false',
  'spark.sql.parser.escapedStringLiterals': 'false',
  'spark.sql.legacy.ctePrecedencePolicy': 'CORRECTED',
  'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
  'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
  'spark.sql.parquet.datetimeRebaseModeInRead': 'CORRECTED',
  'spark.sql.parquet.datetimeRebaseModeInWrite': 'CORRECTED',
  // Changing one row rewrites its file, and a user's transformer holds a whole file in memory.
  'spark.sql.files.maxRecordsPerFile': '1000000',
  // A file that cannot be read must fail the query, not shorten its result.
  'spark.sql.files.ignoreMissingFiles': 'false',
  'spark.sql.files.ignoreCorruptFiles': 'false',
};
