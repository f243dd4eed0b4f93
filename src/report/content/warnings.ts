import type { AnalyzeReport } from '../../contract/analyze-report.js';
import type { CheckReport } from '../../contract/check-report.js';
import type { FixReport } from '../../contract/fix-report.js';
import type { QueryReport } from '../../contract/query-report.js';
import { plainText, styled, type Block, type ReportDocument, type Text } from '../document.js';
import { listSection } from './common.js';

type Warned = AnalyzeReport | QueryReport | FixReport | CheckReport;

function listWarnings(report: Warned): readonly string[] {
  if (report.command !== 'check') return ('warnings' in report && report.warnings) || [];
  return [...new Set(report.checks.flatMap((check) => check.report?.warnings ?? []))];
}

/** Moves the report's warnings from its notes to the top, where they are read before any figure. */
export function withWarnings(document: ReportDocument, report: Warned): ReportDocument {
  const warnings = listWarnings(report);
  if (warnings.length === 0) return document;
  const isOther = (text: Text): boolean => !warnings.some((one) => plainText(text).endsWith(one));
  const withoutWarnings = (block: Block): Block[] => {
    if (block.kind === 'paragraph') return isOther(block.text) ? [block] : [];
    if (block.kind !== 'list') return [block];
    return block.items.some(isOther) ? [{ ...block, items: block.items.filter(isOther) }] : [];
  };
  const items = warnings.map((text) => styled('warning', text));
  return {
    ...document,
    sections: [
      listSection('Warning', 'Warn', items),
      ...document.sections.map((one) => ({ ...one, blocks: one.blocks.flatMap(withoutWarnings) })),
    ],
    testCases: [{ name: 'inputs', status: 'warning', messages: warnings }, ...document.testCases],
  };
}
