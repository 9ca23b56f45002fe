// Builds elements and formats values. Text from the report reaches the page only through fill,
// as text nodes, so that no thread's name can become markup.

/** Shows as escapes the characters that are invisible or would reorder the text around them. */
function visible(text) {
  return String(text).replace(
    /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu,
    (letter) => '\\u' + letter.charCodeAt(0).toString(16).padStart(4, '0'));
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== null) {
      element.append(child instanceof Node ? child : visible(child));
    }
  }
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

const ruler = document.createElement('canvas').getContext('2d');
const monospace = getComputedStyle(document.documentElement).getPropertyValue('--mono');

function widthOf(text, size = 12) {
  ruler.font = `${size}px ${monospace}`;
  return ruler.measureText(visible(text)).width;
}

/** Cuts from the middle, since the names of a pool's threads differ only at the end. */
function shorten(text, width, size = 12) {
  const letters = [...visible(text)];
  let shown = letters.join('');
  for (let kept = Math.min(letters.length, 80); kept > 2 && widthOf(shown, size) > width; kept--) {
    const tail = Math.ceil(kept / 2);
    shown = [...letters.slice(0, kept - tail), '…', ...letters.slice(-tail)].join('');
  }
  return shown;
}

const TIME_UNITS = [[3600e9, 'h'], [60e9, 'min'], [1e9, 's'], [1e6, 'ms'], [1e3, 'µs'], [1, 'ns']];

function unitFor(nanos) {
  return TIME_UNITS.find(([size]) => Math.abs(nanos) >= size) ?? TIME_UNITS.at(-1);
}

function duration(nanos) {
  const [size, unit] = unitFor(nanos);
  return nanos === 0 ? '0' : `${Number((nanos / size).toPrecision(3))} ${unit}`;
}

function count(number) {
  return number.toLocaleString('en-US');
}

function moment(instant) {
  return instant.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC');
}

function largest(numbers, least = 0) {
  return numbers.reduce((a, b) => Math.max(a, b), least);
}

