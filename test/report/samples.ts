// Reports with round figures, for the renderers' tests.
import type { Analysis, AnalyzeReport, Remedy } from '../../src/contract/analyze-report.js';
import type { CheckReport } from '../../src/contract/check-report.js';
import type { FixReport, Measurement, RemedyMeasurement } from '../../src/contract/fix-report.js';
import type { LoggedStage, LogReport } from '../../src/contract/log-report.js';

export const HOSTILE = [
  '</script><img src=x onerror="window.hacked=1">',
  '\x1b[2J\x1b]0;title\x07\x9b31m',
  'a|b `c` **d** [e](f) @someone #12',
  'two\nlines\r\n::error::made up',
  '\u202eesrever\u2066',
  ']]>&amp;"\'%0A\0\ud800',
  '東京都の顧客'.repeat(20),
  '👩‍👩‍👧 กำลังที่ 🫠 e\u0301',
  'x'.repeat(5000),
  '__proto__',
];

const dataset = {
  paths: ['orders.parquet'],
  format: 'parquet',
  rows: 1e6,
  files: 1,
  bytes: 3 * 2 ** 20,
};
const cluster = { spark: '4.3', partitions: 200, cores: 64, scale: 1, joinScale: 1 };

const salt: Remedy = {
  strategy: 'salt',
  strategies: ['salt'],
  reason: 'Spreads 1 hot key over 40 tasks, then merges the parts.',
  partitions: 200,
  keys: [{ value: ['acme'], salts: 40 }],
  settings: [],
  predictedSpeedup: 6,
  predictedSkewRatio: 1.5,
};

/** The first key holds 40% of a million rows, in partition 7; the nth after it 2% ÷ n. */
export function analysis(
  values: (string | null)[] = ['acme', null, '', 'null', 'globex'],
  changes: Partial<Analysis> = {},
  count = 200,
): Analysis {
  const top = values.map((value, rank) => {
    const rows = rank === 0 ? 400_000 : Math.round(20_000 / rank);
    return {
      value: [value],
      rows,
      share: rows / 1e6,
      partition: (7 + rank * 31) % count,
      hot: rank < 2,
    };
  });
  const rows = Array.from({ length: count }, (_, index) => 2000 + ((index * 7919) % 1500));
  for (const key of top) rows[key.partition] = key.rows + 3000;
  return {
    key: ['customer'],
    keyTypes: ['string'],
    operation: 'group',
    severity: 'severe',
    uncertain: false,
    skewRatio: 80.6,
    skewLevel: 'severe',
    decidedBy: { load: 'rows', partition: 7, amount: 403_000, share: 0.403 },
    flagLike: false,
    keys: { rows: 1e6, distinct: 5000, ratio: 2000, level: 'severe', nullRows: 20_000, top },
    partitions: {
      count,
      rows,
      nonEmpty: count,
      largest: 7,
      min: 2000,
      median: 2750,
      p75: 3100,
      max: 403_000,
      maxOverMedian: 146.5,
      maxOverMin: 201.5,
    },
    aqe: { answer: 'no', splits: 'no', reason: 'AQE splits only joins.', settings: {} },
    sizing: {
      shuffleBytes: 2 ** 24,
      largestPartitionBytes: 2 ** 23,
      inputSplits: 1,
      advisedPartitions: 128,
    },
    findings: [
      {
        rule: 'hot-key',
        message: 'One key holds 40% of the rows.',
        advice: 'Spread it over several tasks.',
        keys: [[values[0]!]],
      },
    ],
    plan: [{ ...salt, keys: [{ value: [values[0]!], salts: 40 }] }],
    rejected: [{ strategy: 'range', reason: 'It never splits one key.' }],
    sparkDefault: [],
    hurtsFromScale: null,
    remarks: [],
    assumptions: ['Assumed: every row crosses the shuffle.'],
    ...changes,
  };
}

export function analyzeReport(
  analyses = [analysis()],
  changes: Partial<AnalyzeReport> = {},
): AnalyzeReport {
  return {
    schemaVersion: 1,
    command: 'analyze',
    engine: 'local',
    dataset,
    sample: { fraction: 1 },
    cluster,
    analyses,
    notes: [],
    ...changes,
  };
}

export function measurement(maxMs: number, tasks = 200): Measurement {
  const work = Array.from({ length: tasks }, (_, task) =>
    task === 7 ? { ms: maxMs, rows: maxMs * 500 } : { ms: 4 + (task % 5), rows: 3000 },
  );
  const scan = Array.from({ length: 64 }, (_, task) => ({ ms: 16 + (task % 5), rows: 15_625 }));
  return {
    wallMs: 1000 + maxMs,
    wallMsByRun: [990 + maxMs, 1000 + maxMs, 1050 + maxMs],
    projectedMs: 20 + maxMs,
    projectedMsByRun: [19 + maxMs, 20 + maxMs, 22 + maxMs],
    taskMs: { min: 4, median: 6, p75: 7, max: maxMs },
    taskRows: { min: 3000, median: 3000, p75: 3000, max: maxMs * 500 },
    shuffleBytes: 2 ** 24,
    spilledBytes: 0,
    stages: [
      { name: 'scan', kind: 'scan', wave: 0, tasks: scan },
      { name: 'group', kind: 'work', wave: 1, tasks: work },
    ],
    resultRows: 5000,
    checksum: '5f3a9c01d2e4b677',
    sameResult: true,
    notes: [],
  };
}

/** Against a plain shuffle whose slowest task takes 780 ms, and which is projected at 800. */
export function remedyRun(
  strategy: string,
  maxMs: number,
  changes: Partial<RemedyMeasurement> = {},
): RemedyMeasurement {
  const projected = 800 / (20 + maxMs);
  const outcome = projected > 1.05 ? 'faster' : projected < 0.95 ? 'slower' : 'same';
  const gain = {
    projected,
    slowestTask: 780 / maxMs,
    wall: 1780 / (1000 + maxMs),
    outcome,
  } as const;
  return { ...measurement(maxMs), strategy, remedy: salt, gain, ...changes };
}

export function fixReport(changes: Partial<FixReport> = {}): FixReport {
  const heart =
    'salted = data.withColumn("salt", salt)\nparts = salted.groupBy("customer", "salt").count()';
  return {
    schemaVersion: 1,
    command: 'fix',
    engine: 'local',
    dataset,
    cluster,
    key: ['customer'],
    operation: 'group',
    threads: 2,
    runs: 3,
    before: measurement(780),
    after: [remedyRun('salt', 60)],
    winner: 'salt',
    rejected: [],
    code: {
      strategy: 'salt',
      heart,
      pyspark: `from pyspark.sql import functions as F\n\n${heart}\n`,
    },
    notes: [],
    ...changes,
  };
}

/** One check that fails, one that passes and one that cannot be read. */
export function checkReport(value = 'acme', name = 'orders'): CheckReport {
  const violation = {
    check: name,
    key: ['customer'],
    limit: 'max-share',
    measure: 'share',
    actual: 0.4,
    allowed: 0.1,
    value: [value],
    message: 'holds 40% of the rows; the limit is 10%.',
  } as const;
  const check = {
    limits: { maxShare: 0.1 },
    gatedKeys: [['customer']],
    violations: [],
    accepted: [],
    notes: [],
  };
  const flag = analysis(['open', 'paid'], { key: ['status'], flagLike: true });
  const even = analysis(['a', 'b'], { severity: 'none', skewRatio: 1.25, findings: [], plan: [] });
  return {
    schemaVersion: 1,
    command: 'check',
    passed: false,
    violations: [violation],
    config: 'skewdoc.config.json',
    checks: [
      {
        ...check,
        name,
        status: 'failed',
        violations: [violation],
        report: analyzeReport([analysis([value, 'b']), flag]),
      },
      { ...check, name: 'returns', status: 'passed', report: analyzeReport([even]) },
      { ...check, name: 'clicks', status: 'error', error: `No file matches ${value}.` },
    ],
  };
}

/** Stage 3 has a task of 60 s among others of 2 s; stage 1 is even. */
export function logReport(key = 'customer', changes: Partial<LogReport> = {}): LogReport {
  const spread = (median: number, max: number) => ({ min: 0, median, p75: median, max });
  const none = spread(0, 0);
  const skewed: LoggedStage = {
    id: 3,
    attempt: 0,
    name: 'save',
    status: 'complete',
    execution: 0,
    tasks: 40,
    severity: 'severe',
    cause: 'data',
    ratio: 30,
    savingMs: 45_000,
    wallMs: 62_000,
    taskMs: spread(2000, 60_000),
    recordsRead: spread(1e4, 4e5),
    bytesRead: spread(2 ** 20, 2 ** 25),
    recordsWritten: none,
    bytesWritten: none,
    spillBytes: none,
    gcMs: none,
    slowest: null,
    failedTasks: [],
    failedAttempts: 0,
    message: 'Task 7 read 40 times the median.',
    advice: 'Find the key.',
    keys: [key],
    operation: 'join',
    joinType: 'left',
    partitions: 200,
    shuffles: [],
    sources: [{ paths: [`/data/${key}`], format: 'parquet', complete: true }],
    aqe: { split: false, reason: 'Adaptive execution was off.' },
    next: {
      command: `skewdoc analyze /data/${'deep/'.repeat(20)}orders --key customer`,
      args: [],
      caveats: [],
    },
    timeline: Array.from({ length: 40 }, (_, index) => ({
      index,
      lane: index <= 7 ? index : (index - 1) % 7,
      startMs: index <= 7 ? 0 : Math.floor((index - 1) / 7) * 2050,
      ms: index === 7 ? 60_000 : 2000,
      recordsRead: 1e4,
      failed: false,
    })),
  };
  const even: LoggedStage = {
    ...skewed,
    id: 1,
    severity: 'none',
    cause: null,
    ratio: 1.1,
    savingMs: 0,
    taskMs: spread(2000, 2200),
    message: null,
    advice: null,
    next: null,
  };
  return {
    schemaVersion: 1,
    command: 'log',
    log: { path: 'app-1', files: 1, complete: true },
    application: { id: 'app-1', name: `nightly ${key}`, spark: '4.0.1', wallMs: 90_000 },
    stages: [skewed, even],
    maxRatio: null,
    passed: true,
    violations: [],
    warnings: [],
    ...changes,
  };
}
