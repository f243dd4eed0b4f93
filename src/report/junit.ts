import { plainText, type TestCase, type ReportDocument } from './document.js';
import { escapeMarkup } from './markup.js';
import { repositoryPath } from './repository-path.js';

function testCase({ name, status, messages, place }: TestCase, suite: string): string {
  const lines = messages.map((message) => escapeMarkup(plainText(message)));
  const body = lines.join('\n');
  const message = `message="${lines.join(' ')}"`;
  const result = {
    passed: `<system-out>${body}</system-out>`,
    // JUnit has no warnings, and a test fails only where the command's exit code says so too.
    warning: `<system-out>${body}</system-out>`,
    failed: `<failure ${message}>${body}</failure>`,
    error: `<error ${message}>${body}</error>`,
    skipped: `<skipped ${message}/>`,
  }[status];
  const where = place
    ? ` file="${escapeMarkup(repositoryPath(place.file))}" line="${place.at.line}"`
    : '';
  return `    <testcase classname="${suite}" name="${escapeMarkup(name)}"${where}>\n      ${result}\n    </testcase>`;
}

export function renderJunit({ command, testCases }: ReportDocument): string {
  const suite = `skewdoc.${command}`;
  const tally = (wanted: TestCase['status']): number =>
    testCases.filter(({ status }) => status === wanted).length;
  const totals = `name="${suite}" tests="${testCases.length}" failures="${tally('failed')}" errors="${tally('error')}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="${tally('skipped')}">`,
    ...testCases.map((outcome) => testCase(outcome, suite)),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
