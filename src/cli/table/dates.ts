import type { Reading } from './numbers';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK =
  /(?:^|,? |t)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$/;
const DATE =
  /^(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.,年 ]+(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th|月)?(?:[-/.,月 ]+(\d{1,4})[.日]?)?$/;

/** Of a part of a date, which is all digits or all small letters. */
function isWord(part: string): boolean {
  return part >= 'a';
}

function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name)) + 1;
}

/** As in POSIX, two digits stand for 1969 to 2068. */
function yearOf(digits: string): number {
  const year = Number(digits);
  if (digits.length === 2) return year + (year < 69 ? 2000 : 1900);
  return digits.length === 4 ? year : NaN;
}

function midnight(year: number, month: number, day: number): number {
  const date = new Date(0);
  const time = date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? time : NaN;
}

function dayOf(text: string, order: DateOrder): number {
  const quarter = /^(\d{4})[- ]?q([1-4])$/.exec(text);
  if (quarter) return midnight(Number(quarter[1]), 3 * Number(quarter[2]) - 2, 1);
  const parts = (/^((?:1[89]|2\d)\d\d)(\d\d)(\d\d)$/.exec(text) ?? DATE.exec(text))?.slice(1) as
    [string, string, string?] | undefined;
  if (!parts) return NaN;
  const [a, b, c] = parts;
  const month = (part: string): number => Number(part) || monthOf(part);
  if (c === undefined) {
    // A month and its year. With a point between, that is a number.
    if (/\d[.,]\d/.test(text)) return NaN;
    if (a.length === 4 && !isWord(a)) return midnight(Number(a), month(b), 1);
    return b.length === 4 ? midnight(Number(b), month(a), 1) : NaN;
  }
  if (isWord(a)) return midnight(yearOf(c), monthOf(a), Number(b));
  if (a.length === 4 || (order === 'ymd' && c.length < 4))
    return midnight(yearOf(a), month(b), Number(c));
  if (isWord(b) || order === 'dmy') return midnight(yearOf(c), month(b), Number(a));
  return order === 'mdy' ? midnight(yearOf(c), Number(a), Number(b)) : NaN;
}

function clockOf([
  ,
  hours,
  minutes,
  seconds = '0',
  half,
  sign,
  zoneHours = '0',
  zoneMinutes = '0',
]: (string | undefined)[]): number {
  const [hour, minute, second] = [
    Number(hours),
    Number(minutes),
    Number(seconds.replace(',', '.')),
  ];
  if (hour > (half ? 12 : 24) || minute > 59 || second >= 61) return NaN;
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return (
    60000 * (60 * (half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour) + minute - zone) +
    1000 * second
  );
}

/**
 * Reads milliseconds from `origin`, which is the first day read: from 1970, float64 would round them
 * to a quarter of a microsecond. A time without a zone is in UTC, and one without a date is on 1970-01-01.
 */
export class DateReading implements Reading {
  readonly dates = true;
  readonly flag: string;
  origin = NaN;
  /** Many rows in turn have one date. */
  private latest = { text: '', day: 0 };

  constructor(private readonly order: DateOrder) {
    this.flag = `--date-order ${order}`;
  }

  read(cell: string): number {
    if (cell.length > 60 || cell === '') return NaN;
    const whole = cell.toLowerCase();
    const text = /^[\x21-\x7e]+( [\x21-\x7e]+)*$/.test(whole)
      ? whole
      : whole.normalize('NFKC').replace(/\s+/g, ' ');
    const clock = CLOCK.exec(text);
    const date = clock ? text.slice(0, clock.index) : text;
    if (date !== this.latest.text)
      this.latest = {
        text: date,
        day: date === '' ? 0 : dayOf(date.replace(WEEKDAY, ''), this.order),
      };
    if (Number.isNaN(this.origin)) this.origin = this.latest.day;
    return this.latest.day - this.origin + (clock ? clockOf(clock) : 0);
  }
}
