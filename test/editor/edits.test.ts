import { describe, expect, it } from 'vitest';
import { applyEdits, insertion, offsetBefore, replacement } from '../../src/editor/edits.js';
import { settingEdits } from '../../src/editor/settings.js';
import { SourceText } from '../../src/editor/source-text.js';
import { parseScript } from '../../src/query/sql/script.js';

describe('edits', () => {
  const edits = [replacement({ start: 4, end: 7 }, '2'), insertion(0, '0 '), insertion(4, 'and ')];

  it('apply by their places in the text as it was', () => {
    expect(applyEdits('one two three', edits)).toBe('0 one and 2 three');
  });

  it('map a place back, and new text to where it went in', () => {
    const places = ['0', 'one', 'and', '2', 'three'].map((word) =>
      '0 one and 2 three'.indexOf(word),
    );
    expect(places.map((place) => offsetBefore(place, edits))).toEqual([0, 0, 4, 4, 8]);
  });

  it('may not overlap', () => {
    expect(() => applyEdits('one two three', [...edits, insertion(5, 'x')])).toThrow(/overlap/);
  });
});

describe('a comment', () => {
  const commented = (text: string) =>
    applyEdits(text, new SourceText(text).comment(text.indexOf('JOIN'), 'why'));

  it.each([
    ['FROM a\r\n\tJOIN b', 'FROM a\r\n\t-- why\r\n\tJOIN b'],
    ['FROM a JOIN b', '-- why\nFROM a JOIN b'],
    ["SELECT 'two\nlines' FROM a JOIN b", "SELECT 'two\nlines' FROM a /* why */ JOIN b"],
    ['/* two\nlines */ JOIN b', '/* two\nlines */ /* why */ JOIN b'],
    ['-- why\nJOIN b', '-- why\nJOIN b'],
  ])('in %j', (text, expected) => {
    expect(commented(text)).toBe(expected);
  });
});

describe('lines after a clause', () => {
  it.each([
    ['ON a = b -- note\r\nWHERE c', 'ON a = b -- note\r\n  AND d\r\nWHERE c'],
    ['ON a = b WHERE c', 'ON a = b\n  AND d WHERE c'],
    // A backslash continues a comment on the next line.
    ['ON a = b -- note \\\nmore', 'ON a = b\n  AND d -- note \\\nmore'],
  ])('in %j', (text, expected) => {
    expect(applyEdits(text, [new SourceText(text).linesAfter(8, ['AND d'], '  ')])).toBe(expected);
  });
});

describe('a setting', () => {
  const withSetting = (text: string) => {
    const script = parseScript(text, { variables: {}, conf: {} });
    const setting = { name: 'a.b', value: '2', scope: 'session', why: '' } as const;
    return applyEdits(text, settingEdits(script, [setting]).edits);
  };

  it.each([
    ['-- head\r\nSELECT 1', '-- head\r\nSET a.b=2;\r\nSELECT 1'],
    [
      'SET a.b = 0;\nset a.b = 1; -- last\nSELECT 1',
      'SET a.b = 0;\nset a.b = 2; -- last\nSELECT 1',
    ],
    [
      'SET a.bc=1;\nWITH t AS (SELECT 1) SELECT * FROM t;\nSET a.b=3',
      'SET a.bc=1;\nSET a.b=2;\nWITH t AS (SELECT 1) SELECT * FROM t;\nSET a.b=3',
    ],
  ])('in %j', (text, expected) => {
    expect(withSetting(text)).toBe(expected);
  });
});
