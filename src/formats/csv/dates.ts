/** Dates as people write them. One without a zone is taken as UTC, so that every machine reads the same instant. */

/** How to read `01/02/2024`. Without one, only dates that start with the year or name the month are dates. */
export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** A Date has milliseconds, so a finer time is not taken for one. */
const TIME = String.raw`(?:(?:T|,? )(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,3})0*)?)? ?(?<half>[AP]M)? ?(?<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?`;
const [YEAR_FIRST, YEAR_LAST, ...NAMED] = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<next>\d\d?)\k<mark>(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)[ -](?<name>[a-z]{3,9})\.?[ -](?<year>\d{4})`,
  String.raw`(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})`,
  String.raw`(?<year>\d{4})年(?<month>\d\d?)月(?<day>\d\d?)日`,
].map((date) => new RegExp(`^${date}${TIME}$`, 'i'));

type Parts = Record<string, string | undefined>;

function partsOf(text: string, order: DateOrder | undefined): Parts | undefined {
  const yearFirst = YEAR_FIRST.exec(text)?.groups;
  if (yearFirst) return yearFirst;
  const parts = order && YEAR_LAST.exec(text)?.groups;
  if (parts) {
    const [day, month] = order === 'dmy' ? [parts.first, parts.next] : [parts.next, parts.first];
    return { ...parts, day, month };
  }
  return NAMED.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
}

function zoneMinutes(zone = ''): number {
  const [, sign, hours, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return sign ? Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) : 0;
}

export function parseDate(text: string, order?: DateOrder): Date | undefined {
  const parts = partsOf(text.trim(), order);
  if (!parts) return undefined;
  const { name, half, fraction = '' } = parts;
  const month = name ? MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) : Number(parts.month) - 1;
  const [hour, minute, second] = [parts.hour, parts.minute, parts.second].map((part) => Number(part ?? 0));
  if (hour > (half ? 12 : 23) || minute > 59 || second > 59) return undefined;
  const date = new Date(0);
  date.setUTCFullYear(Number(parts.year), month, Number(parts.day));
  // The 30th of February would have rolled over into March.
  if (date.getUTCMonth() !== month) return undefined;
  const hours = half ? (hour % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : hour;
  date.setUTCHours(hours, minute - zoneMinutes(parts.zone), second, Number(fraction.padEnd(3, '0')));
  return date;
}
