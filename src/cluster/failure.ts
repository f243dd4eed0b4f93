// Turns Spark's pages of stack trace into one line.

const MAX_CAUSE_LENGTH = 300;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/No FileSystem for scheme "s3"/, 'Outside EMR, Spark reads S3 as s3a://'],
  [
    /DATA_SOURCE_NOT_FOUND|Failed to find (the )?data source|ClassNotFoundException|No FileSystem for scheme/,
    'Add its connector with --conf spark.jars.packages=...',
  ],
  [
    /OutOfMemoryError|Not enough memory/,
    'Raise --conf spark.driver.memory or spark.executor.memory',
  ],
  [
    /JAVA_HOME is not set|UnsupportedClassVersionError|java: No such file/,
    'Spark needs Java 17; set JAVA_HOME',
  ],
  [/CAST_INVALID_INPUT/, 'Mend the value, or pass --conf spark.sql.ansi.enabled=false'],
  [/TIMESTAMP\(NANOS/, 'Pass --conf spark.sql.legacy.parquet.nanosAsLong=true'],
];

const UNREAD_FILE = /while reading (?:parquet )?file (\S+?)\.?(?:\s|$)/;
const EXCEPTION = /\b[\w.$]*(?:Exception|Error): (?!An error occurred while calling)(.+)/;

/** The innermost cause, since the outer ones only say that a stage or a job failed. */
export function innermostCause(text: string): string {
  const lines = text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !/^(at |\.\.\. \d+ more|Run with --help)/.test(line));
  const coded = lines.findLast((line) => /\[[A-Z_.]{6,}\] /.test(line));
  const innermost = lines.findLast((line) => line.startsWith('Caused by:') && EXCEPTION.test(line));
  const thrown = innermost ?? lines.find((line) => EXCEPTION.test(line));
  const line =
    (innermost ? undefined : coded) ??
    thrown ??
    lines.find((each) => /^Error:|ERROR/.test(each)) ??
    lines.at(-1) ??
    'it printed nothing';
  const cause = (/\[[A-Z_.]{6,}\] .*/.exec(line)?.[0] ?? line.replace(/^(Caused by)?: /, ''))
    .replace(/ SQLSTATE: \w+.*/, '')
    .replace(/[.;\s]+$/, '');
  const short = cause.length > MAX_CAUSE_LENGTH ? `${cause.slice(0, MAX_CAUSE_LENGTH)}…` : cause;
  const hint = HINTS.find(([pattern]) => pattern.test(text))?.[1];
  const file = UNREAD_FILE.exec(text)?.[1];
  const placed = file && !short.includes(file) ? `reading ${file}: ${short}` : short;
  return hint ? `${placed}. ${hint}` : placed;
}

/**
 * Reads the log line by line, and names the master once none can be reached. Left alone, Spark
 * tries a standalone master for a minute, and YARN's for fifteen.
 */
export function masterWatcher(master: string | null): (line: string) => string | null {
  const masters = master?.split(',').length ?? Infinity;
  const failed = new Set<string>();
  return (line) => {
    const address = /Failed to connect to master (\S+)/.exec(line)?.[1];
    if (address && failed.add(address).size >= masters) return [...failed].join(', ');
    return /Retrying connect to server: (\S+):8032\. Already tried 9 /.exec(line)?.[1] ?? null;
  };
}
