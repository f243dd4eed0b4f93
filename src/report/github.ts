// GitHub Actions workflow commands: one annotation a line.
import {
  plainText,
  qualifierText,
  type Place,
  type ReportDocument,
  type TestCase,
  type Text,
} from './document.js';
import { repositoryPath } from './repository-path.js';
import { safeText } from './safe-text.js';

const LEVELS: Partial<Record<TestCase['status'], string>> = {
  warning: 'warning',
  failed: 'error',
  error: 'error',
};

/** GitHub takes columns only within one line, and its last is inclusive. */
function placeProperties({ file, at }: Place): Record<string, string | number> {
  const lines = { file: repositoryPath(file), line: at.line, endLine: at.endLine };
  if (at.endLine > at.line) return lines;
  return { ...lines, col: at.column, endColumn: Math.max(at.column, at.endColumn - 1) };
}

function annotation(
  level: string,
  title: string,
  messages: readonly Text[],
  place?: Place,
): string {
  const escape = (text: string): string => safeText(text).replaceAll('%', '%25');
  const properties = Object.entries({ ...(place && placeProperties(place)), title }).map(
    ([name, value]) =>
      `${name}=${escape(String(value)).replaceAll(':', '%3A').replaceAll(',', '%2C')}`,
  );
  const message = messages.map((text) => escape(plainText(text))).join('%0A');
  return `::${level} ${properties.join(',')}::${message}\n`;
}

export function renderGithub({ command, headline, testCases }: ReportDocument): string {
  const title = `skewdoc ${command}`;
  const problems = testCases.flatMap(({ name, status, messages, place }) => {
    const level = LEVELS[status];
    return level ? [annotation(level, `${title}: ${name}`, messages, place)] : [];
  });
  return (
    problems.join('') +
    annotation('notice', `${title}: ${headline.label}${qualifierText(headline)}`, [headline.text])
  );
}
