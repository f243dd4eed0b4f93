import type { Violation } from '../../contract/check-report.js';
import { styled, type Text } from '../document.js';
import { columnsText, shortKeyText } from './keys.js';

export const RESULTS = {
  passed: styled('good', 'pass'),
  warning: styled('warning', 'accepted'),
  failed: styled('bad', 'FAIL'),
  error: styled('bad', 'ERROR'),
  skipped: styled('quiet', 'not gated'),
};

export function violationText({ key, value, message }: Violation): Text {
  return value ? [columnsText(key), ' = ', shortKeyText(value), ` ${message}`] : message;
}
