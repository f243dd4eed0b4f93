// Query reports with round figures, for the renderers' tests.
import type {
  InputSummary,
  Position,
  QueryReport,
  ShuffleAnalysis,
  Unanalysed,
} from '../../src/contract/query-report.js';
import { analysis, analyzeReport } from './samples.js';

export const SQL = `SELECT c.region, count(*) AS orders
FROM orders o
LEFT JOIN customers c ON c.id = o.customer_id
JOIN regions r
  ON r.name = c.region
GROUP BY c.region
`;

/** Where `clause` first stands in `text`. */
export function placeOf(text: string, clause: string): Position {
  const end = (offset: number) => {
    const lines = text.slice(0, offset).split('\n');
    return [lines.length, [...lines.at(-1)!].length + 1] as const;
  };
  const [line, column] = end(text.indexOf(clause));
  const [endLine, endColumn] = end(text.indexOf(clause) + clause.length);
  return { line, column, endLine, endColumn };
}

export const input = (tables: string[], changes: Partial<InputSummary> = {}): InputSummary => ({
  delivery: 'shuffled',
  tables,
  scale: 1,
  ...changes,
});

export const EVEN: Partial<ShuffleAnalysis> = {
  severity: 'none',
  skewLevel: 'none',
  impact: 'none',
  skewRatio: 1.2,
  findings: [],
  plan: [],
};

/** Severe, and a straggler, unless `changes` say otherwise. */
export function shuffle(
  id: number,
  at: Position,
  changes: Partial<ShuffleAnalysis> = {},
  values?: (string | null)[],
): ShuffleAnalysis {
  const slowestTask = { projectedMs: 180_000, bytes: 1e9, memoryBytes: 2e9, evenShares: 25 };
  return {
    ...analysis(values),
    impact: 'straggler',
    slowestTask: { stage: 'shuffle', ...slowestTask },
    id,
    at,
    label: 'group by',
    inputs: [input(['orders'])],
    after: [],
    origins: [],
    ...changes,
  };
}

/** What makes a shuffle a join of these inputs. */
export function joining(label: string, ...inputs: InputSummary[]): Partial<ShuffleAnalysis> {
  const { keys, partitions } = analysis();
  const other = { keys: { ...keys, rows: 5000, top: [] }, partitions };
  const output = { outputRows: 1e6, partitionOutputRows: partitions.rows, top: [] };
  const how = label.startsWith('left') ? 'left' : 'inner';
  return { label, inputs, operation: 'join', join: { how, otherKey: ['id'], ...output, other } };
}

export function queryReport(
  shuffles: ShuffleAnalysis[],
  text: string | undefined,
  unanalysed: Unanalysed[] = [],
): QueryReport {
  const { cluster } = analyzeReport();
  const names = new Set(shuffles.flatMap(({ inputs }) => inputs.flatMap(({ tables }) => tables)));
  const table = { format: 'parquet', files: 1, bytes: 2 ** 20, scale: 1 };
  return {
    schemaVersion: 1,
    command: 'analyze',
    engine: 'local',
    query: { file: 'model.sql', text },
    tables: [...names].map((name) => ({ ...table, name, paths: [`lake/${name}`] })),
    cluster,
    shuffles,
    unanalysed,
    notes: [],
  };
}

/** Of SQL: the second join is skewed by nulls that the first makes. */
export function smallQuery(): QueryReport {
  const first = placeOf(SQL, 'LEFT JOIN customers c ON c.id = o.customer_id');
  const second = placeOf(SQL, 'JOIN regions r\n  ON r.name = c.region');
  const origins = [{ value: [null], message: 'made by the left join on line 3', at: first }];
  const sides = [
    input(['orders'], { delivery: 'streamed' }),
    input(['customers'], { delivery: 'broadcast' }),
  ];
  const skewed = joining('join', input(['orders', 'customers']), input(['regions']));
  return queryReport(
    [
      shuffle(2, second, { ...skewed, key: ['region'], after: [1], origins }, [null, 'north']),
      shuffle(1, first, { ...joining('left join', ...sides), impact: 'handled' }),
      shuffle(3, placeOf(SQL, 'GROUP BY c.region'), {
        ...EVEN,
        key: ['region'],
        inputs: [input(['orders', 'customers', 'regions'], { delivery: 'in place' })],
        after: [2],
      }),
    ],
    SQL,
  );
}

/** Six chains of nine joins and a grouping. Shuffle 47 alone hurts. */
export function largeQuery(): QueryReport {
  const clause = (id: number) =>
    id % 10 === 0
      ? `GROUP BY key_${id}_of_it`
      : `LEFT JOIN dimension_${id} USING (key_${id}_of_it)`;
  const ids = Array.from({ length: 60 }, (_, index) => index + 1);
  const text = ids
    .map((id) => `${id % 10 === 1 ? 'SELECT * FROM sales\n' : ''}  ${clause(id)}`)
    .join('\n');
  const shuffles = ids.map((id) => {
    const earlier = ids.filter((other) => other < id && other > id - 1 - ((id - 1) % 10));
    const left = input(['sales', ...earlier.map((other) => `dimension_${other}`)]);
    return shuffle(id, placeOf(text, clause(id)), {
      ...(id % 10 === 0
        ? { inputs: [left] }
        : joining('left join', left, input([`dimension_${id}`]))),
      ...(id === 47 ? {} : id % 13 === 0 ? { impact: 'handled' } : EVEN),
      key: [`key_${id}_of_it`],
      after: earlier.slice(-1),
    });
  });
  const rank = ({ id, severity }: ShuffleAnalysis) => (id === 47 ? 0 : severity === 'none' ? 2 : 1);
  return queryReport(
    shuffles.toSorted((a, b) => rank(a) - rank(b)),
    text,
  );
}
