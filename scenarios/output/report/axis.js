// Ticks for the time axis. Times are days since time 0; `origin` is time 0 in days since 1970.

const DAY = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAY_STEPS = [1 / 1440, 1 / 288, 1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 7, 14];
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 12000, 60000];
const A_MONDAY = 4;

const figure = (value) => (value + 0).toLocaleString("en", { maximumSignificantDigits: 10 }).replace("-", "−");

const moment = (day, origin) => new Date(Math.round((origin + day) * 86400) * 1000);

// "Tue 9 Mar 2027 08:00", or "day 8.33".
function dayInWords(day, origin) {
  if (origin === null) return `day ${figure(Math.round(day * 100) / 100)}`;
  return moment(day, origin).toUTCString().replace(/, 0?/, " ").slice(0, -7);
}

function multiples(step, first, last, offset = 0) {
  const from = Math.ceil((first - offset) / step);
  const count = Math.floor((last - offset) / step) - from + 1;
  return Array.from({ length: count }, (_, index) => offset + (from + index) * step);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

// Each tick is its day, its label and a second line, which shows only where it changes.
function timeTicks(first, last, count, origin) {
  const least = (last - first) / count;
  if (origin === null) return multiples(roundStep(least), first, last).map((day) => [day, figure(day), "day"]);
  const dateOf = (day) => moment(day, origin);
  const step = DAY_STEPS.find((step) => step >= least);
  if (step) {
    return multiples(step, first, last, A_MONDAY - origin).map((day) => {
      const date = dateOf(day);
      const name = `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
      return step < 1 ? [day, date.toISOString().slice(11, 16), name] : [day, name, `${date.getUTCFullYear()}`];
    });
  }
  const monthOf = (day) => dateOf(day).getUTCFullYear() * 12 + dateOf(day).getUTCMonth();
  const months = MONTH_STEPS.find((step) => step * 30 >= least) ?? MONTH_STEPS.at(-1);
  return multiples(months, monthOf(first) + 1, monthOf(last)).map((month) => {
    const year = Math.floor(month / 12);
    return [new Date(0).setUTCFullYear(year, month % 12, 1) / DAY - origin, MONTHS[month % 12], `${year}`];
  });
}
