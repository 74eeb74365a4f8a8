// Places labels by the rules of relot.sim.charts.labels, for the width and zoom on screen.

const POINT = 4 / 3; // pixels
const [SIZE, SMALL, GAP] = [11.5, 9.5, 2];
const MOST_CYCLES_WIDE = 7;
const ruler = document.createElement("canvas").getContext("2d");
const pageFont = getComputedStyle(document.body).fontFamily;
const textSizes = new Map();

function textSize(text, size, bold) {
  const key = `${size}${bold}${text}`;
  if (!textSizes.has(key)) {
    const lines = text.split("\n");
    ruler.font = `${bold ? 600 : 400} ${size}px ${pageFont}`;
    textSizes.set(key, [Math.max(...lines.map((line) => ruler.measureText(line).width)) + 1, lines.length * size * 1.2]);
  }
  return [...textSizes.get(key)];
}

const boxAt = (x, y, width, height) => [x - width / 2, x + width / 2, y - height / 2, y + height / 2];
const hits = ([left, right, top, bottom], boxes) =>
  boxes.some((box) => box[0] < right && box[1] > left && box[2] < bottom && box[3] > top);

function* within(texts, alike, bold, [left, right, top, bottom]) {
  if (right - left < SMALL / 2) return;
  for (const upright of [true, false]) {
    for (const [index, text] of texts.entries()) {
      for (const size of upright ? [SIZE, SMALL] : [SMALL]) {
        const [width, height] = upright ? textSize(text, size, bold) : textSize(text, size, bold).reverse();
        const needed = upright ? 2 + Math.max(width, textSize(alike[index] ?? "", size, false)[0]) : width;
        if (needed <= right - left && height <= bottom - top) {
          yield { text, size, upright, box: boxAt((left + right) / 2, (top + bottom) / 2, width, height) };
        }
      }
    }
  }
}

function* around(texts, bold, place, [left, right, top, bottom], room) {
  const y = (top + bottom) / 2;
  for (const text of texts) {
    const [width, height] = textSize(text, SIZE, bold);
    const x = Math.min(Math.max((left + right) / 2, width / 2 + GAP), room - width / 2 - GAP);
    const under = [x, left + width / 2, right - width / 2].map((at) => [at, bottom + height / 2 + GAP]);
    const [after, before] = [[right + width / 2 + 10, y], [left - width / 2 - 10, y]];
    const places = {
      centre: [[x, y]],
      near: [...under, after],
      beside: right > left ? [after, ...under] : [after, before],
    };
    for (const at of places[place]) yield { text, size: SIZE, upright: true, box: boxAt(...at, width, height) };
  }
}

// `bars` and `taken` are the boxes of the bars and of the marks in view.
function* placeLabels(labels, frame, bars, taken) {
  const take = (choices, laneTop, laneBottom, onBars) => {
    for (const choice of choices) {
      const [left, right, top, bottom] = choice.box;
      if (left < 0 || right > frame.width || top < laneTop || bottom > laneBottom) continue;
      if (hits(choice.box, taken) || (!onBars && hits(choice.box, bars))) continue;
      const margin = onBars ? 0.4 : 5;
      taken.push([left - margin, right + margin, top, bottom]);
      return choice;
    }
    return null;
  };
  for (const label of labels) {
    if (label[6] < frame.first || label[5] > frame.last) continue;
    const [texts, outside, alike, place, tone, start, end, ...rest] = label;
    const [left, right] = [Math.max(0, frame.x(start)), Math.min(frame.width, frame.x(end))];
    if (frame.scale < rest[4] * POINT) continue;
    const [top, bottom, ...lane] = rest.slice(0, 4).map((y) => y * POINT);
    const [span, bold] = [[left, right, top, bottom], tone === "strong"];
    const reach = right - left + MOST_CYCLES_WIDE * frame.cycleWidth;
    const short = () => texts.filter((text) => text === texts.at(-1) || textSize(text, SIZE, false)[0] <= reach);
    const placed =
      place === "inside"
        ? take(within(texts, alike, bold, span), ...lane, true) ??
          take(around(outside, bold, "near", span, frame.width), ...lane, false)
        : take(around(short(), bold, place, span, frame.width), ...lane, false);
    if (placed) yield { ...placed, tone };
  }
}
