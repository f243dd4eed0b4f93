import type { AnalyzeReport } from '../../contract/analyze-report.js';
import type { WhatIf } from '../../remedies/what-if.js';
import { withProductionReact } from './react.js';

/** Takes over the terminal until the user quits. With no key to explore it returns at once. */
export async function explore(report: AnalyzeReport, whatIf: WhatIf): Promise<void> {
  if (report.analyses.length === 0) return;
  const { showExplorer } = await withProductionReact(() => import('./explorer-view.js'));
  await showExplorer(report, whatIf);
}
