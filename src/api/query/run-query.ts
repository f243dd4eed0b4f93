import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport } from '../../contract/query-report.js';
import { analyseShuffles } from './analyse-shuffles.js';
import { withQuery } from './open-query.js';

export function runQuery(options: QueryOptions): Promise<QueryReport> {
  return withQuery(options, async ({ file, original, summary }) => {
    const { shuffles, unanalysed, notes: found } = await analyseShuffles(original);
    const { notes, ...inputs } = summary(found);
    return {
      schemaVersion: 1,
      command: 'analyze',
      engine: 'local',
      query: { file: file.name, text: file.text },
      ...inputs,
      shuffles,
      unanalysed,
      notes,
    };
  });
}
