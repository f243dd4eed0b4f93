// Spark's side of the proof: every shuffle exchange of a query, with its true rows.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runPythonFile } from '../support/spark.js';
import { CACHE, digest } from './cache.js';
import { labelOf, type Case } from './cases.js';

export interface TrueKey {
  /** As in Spark's plan, without the ids of columns. */
  readonly text: string;
  readonly type: string;
  readonly columns: readonly string[];
}

export interface TrueExchange {
  /** A reused exchange has the id of its original. */
  readonly id: number;
  readonly reused: boolean;
  readonly inSubquery: boolean;
  readonly partitioning: 'hash' | 'range' | 'single' | 'round-robin';
  readonly keys: readonly TrueKey[];
  readonly carries: 'whole rows' | 'partial aggregates' | 'limited rows';
  /** The name and the id of the operator that asked for it. */
  readonly feeds: string;
  readonly consumer: number | null;
  readonly mapTasks: number;
  /** In each partition. */
  readonly rows: readonly number[];
}

/** A join that is not broadcast. A side that is already partitioned has no exchange. */
export interface TrueJoin {
  readonly id: number;
  readonly type: string;
  readonly hasCondition: boolean;
  readonly leftKeys: readonly TrueKey[];
  readonly rightKeys: readonly TrueKey[];
  readonly leftRows: readonly number[];
  readonly rightRows: readonly number[];
  readonly outputRows: readonly number[];
}

/** With AQE on, there is only the text of the final plan. */
export interface Truth {
  readonly plan: string;
  readonly exchanges: readonly TrueExchange[];
  readonly joins: readonly TrueJoin[];
}

/** Raise it when judge.py answers differently, so that no older answer is read. */
const ANSWER_VERSION = 1;
const SCRIPT = fileURLToPath(new URL('judge.py', import.meta.url));
const ENVIRONMENTS = { '3.5': 'spark3', '4.3': 'spark4' } as const;
const KEPT_ANSWERS = join(CACHE, 'truth');

function fileSizes(tables: string) {
  return readdirSync(tables, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.parquet'))
    .sort()
    .map((file) => [file, statSync(join(tables, file)).size]);
}

export function answerFile(asked: Case, folder = KEPT_ANSWERS): string {
  const { tables, spark, conf, file } = asked;
  const key = digest([ANSWER_VERSION, fileSizes(tables), spark, conf, readFileSync(file, 'utf8')]);
  return join(folder, `${labelOf(asked).replace('/', '-')}-${key}.json`);
}

async function ask(spark: Case['spark'], cases: readonly Case[], folder: string) {
  const questions = cases.map((asked) => ({
    name: labelOf(asked),
    tables: asked.tables,
    conf: asked.conf,
    text: readFileSync(asked.file, 'utf8'),
    answer: answerFile(asked, folder),
  }));
  const scratch = mkdtempSync(join(tmpdir(), 'skewdoc-judge-'));
  try {
    const file = join(scratch, 'questions.json');
    writeFileSync(file, JSON.stringify(questions));
    const printed = await runPythonFile(ENVIRONMENTS[spark], SCRIPT, [file]);
    if (!questions.every(({ answer }) => existsSync(answer)))
      throw new Error(`Spark ${spark} could not run every query:\n${printed}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Starts Spark only for the cases whose answers are not yet in the folder. */
export async function judge(cases: readonly Case[], folder = KEPT_ANSWERS): Promise<Truth[]> {
  mkdirSync(folder, { recursive: true });
  const open = cases.filter((asked) => !existsSync(answerFile(asked, folder)));
  for (const spark of new Set(open.map((asked) => asked.spark))) {
    const own = open.filter((asked) => asked.spark === spark);
    await ask(spark, own, folder);
  }
  return cases.map((asked) => JSON.parse(readFileSync(answerFile(asked, folder), 'utf8')));
}
