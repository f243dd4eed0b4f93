import type { CheckOutcome, CheckReport, Violation } from '../../contract/check-report.js';
import { counted } from '../../words.js';
import { joined, plainText, styled, type Headline, type Text } from '../document.js';
import { columnsText, listSome } from './keys.js';

function culpritText(
  { check, key, shuffle: id }: Violation,
  checks: readonly CheckOutcome[],
  isFirst = false,
): Text {
  const report = checks.find(({ name }) => name === check)?.queryReport;
  const shuffle = report?.shuffles.find((one) => one.id === id);
  if (!shuffle) return columnsText(key);
  const where = checks.length > 1 ? [' of ', styled('literal', report!.query.file)] : '';
  return [`${isFirst ? 'The' : 'the'} ${shuffle.label} on line ${shuffle.at.line}`, where];
}

export function checkHeadline({ checks, violations, passed, baseline }: CheckReport): Headline {
  // A query that was not seen whole can be both.
  const failed = checks.filter((check) => check.violations.length > 0).length;
  const errors = checks.filter(({ status }) => status === 'error').length;
  const among = (part: number): string => `${part} of ${counted(checks.length, 'check')}`;
  if (passed) {
    const keys = checks.flatMap(({ report, gatedKeys }) => (report ? gatedKeys : [])).length;
    const shuffles = checks.flatMap(({ queryReport }) => queryReport?.shuffles ?? []).length;
    const parts = [
      ...(checks.some(({ report }) => report) ? [counted(keys, 'key')] : []),
      ...(checks.some(({ queryReport }) => queryReport) ? [counted(shuffles, 'shuffle')] : []),
    ];
    const scope = parts.join(' and ') + (checks.length > 1 ? ` in ${checks.length} checks` : '');
    if (baseline?.updated) {
      const text = [`Recorded the skew of ${scope} in `, styled('literal', baseline.path), '.'];
      return { tone: 'good', label: 'recorded', text };
    }
    const state = baseline ? 'no new or worse skew' : 'no limit is broken';
    const flags = checks.flatMap(({ report }) => report?.analyses ?? []).length - keys;
    const detail =
      flags > 0
        ? `Not gated: ${counted(flags, 'column')} with only a few values; --key gates one.`
        : undefined;
    return { tone: 'good', label: 'passed', text: `Checked ${scope}: ${state}.`, detail };
  }
  const names = new Map(violations.map((one) => [plainText(culpritText(one, checks)), one]));
  const culprits = listSome(
    [...names.values()].map((one, index) =>
      culpritText(one, checks, index === 0 && checks.length === 1),
    ),
  );
  const broken = [culprits, ` broke ${counted(violations.length, 'limit')}.`];
  const done = checks.some(({ error, queryReport }) => error && queryReport) ? 'completed' : 'run';
  const parts = [
    ...(failed > 0 ? [[checks.length > 1 ? `${among(failed)} failed: ` : '', broken]] : []),
    ...(errors > 0
      ? [`${checks.length > 1 ? among(errors) : 'The check'} could not be ${done}.`]
      : []),
  ];
  const text = joined(parts, ' ');
  return { tone: 'bad', label: errors > 0 ? 'error' : 'failed', text };
}
