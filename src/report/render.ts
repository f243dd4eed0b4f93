// Each report and each format loads only when asked for, so that a text report starts fast.
import type { AnalyzeReport } from '../contract/analyze-report.js';
import type { CheckReport } from '../contract/check-report.js';
import type { FixReport } from '../contract/fix-report.js';
import type { LogReport } from '../contract/log-report.js';
import type { QueryFixReport } from '../contract/query-fix-report.js';
import type { QueryReport } from '../contract/query-report.js';
import { withWarnings } from './content/warnings.js';
import type { ReportDocument } from './document.js';
import type { ReportFormat } from './formats.js';

export type Report =
  AnalyzeReport | QueryReport | FixReport | QueryFixReport | CheckReport | LogReport;

export interface RenderOptions {
  /** The terminal's width. */
  readonly columns: number;
  readonly color: boolean;
  /** What to type next, quoted for the shell. */
  readonly nextCommand?: string;
  /** For an analyze report as HTML or Markdown: the PySpark module of the plan's first remedy. */
  readonly pyspark?: string;
}

async function toDocument(
  report: Report,
  format: ReportFormat,
  { nextCommand, pyspark }: RenderOptions,
): Promise<ReportDocument> {
  const hasGraph = format === 'html';
  switch (report.command) {
    case 'analyze':
      if ('shuffles' in report)
        return (await import('./content/query/query.js')).queryDocument(
          report,
          hasGraph,
          nextCommand,
        );
      return (await import('./content/analyze.js')).analyzeDocument(report, nextCommand, pyspark);
    case 'fix':
      if ('fixes' in report)
        return (await import('./content/query-fix/query-fix.js')).queryFixDocument(
          report,
          nextCommand,
        );
      return (await import('./content/fix.js')).fixDocument(report, nextCommand);
    case 'check':
      return (await import('./content/check.js')).checkDocument(report, hasGraph, nextCommand);
    case 'log':
      return (await import('./content/log.js')).logDocument(report);
  }
}

/** The report as the text to print or save, ending in a newline. */
export async function renderReport(
  report: Report,
  format: ReportFormat,
  options: RenderOptions,
): Promise<string> {
  if (format === 'json') return (await import('./json.js')).renderJson(report);
  const plain = await toDocument(report, format, options);
  const content =
    report.command === 'log' || 'fixes' in report ? plain : withWarnings(plain, report);
  const document = {
    ...content,
    sections: content.sections.filter(({ blocks }) => blocks.length > 0),
  };
  switch (format) {
    case 'text':
      return (await import('./text/page.js')).renderText(document, options);
    case 'markdown':
      return (await import('./markdown.js')).renderMarkdown(document);
    case 'junit':
      return (await import('./junit.js')).renderJunit(document);
    case 'github':
      return (await import('./github.js')).renderGithub(document);
    case 'html':
      return (await import('./html/page.js')).renderHtml(document);
  }
}
