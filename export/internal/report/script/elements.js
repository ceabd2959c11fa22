// Making elements, and wording counts. Text only ever becomes a text node, never markup.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// h makes an element from "tag.class.class", its attributes if the next argument is a plain object, and children.
// An attribute that is a function is a listener. Children may be lists, and those that are false or null are left out.
function h(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  return fill(element, children);
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child !== false && child !== null && child !== undefined) element.append(child);
  }
  return element;
}

const numbers = new Intl.NumberFormat("en");
const number = n => numbers.format(n);
const agree = (n, singular, plural) => (n === 1 ? singular : plural);
const plural = noun => (noun.endsWith("person") ? noun.replace(/person$/, "people") : noun + "s");
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const count = (n, noun) => `${number(n)} ${agree(n, noun, plural(noun))}`;

// joined puts a separator between the parts that are there.
const joined = (parts, separator) => parts.filter(Boolean).flatMap((part, i) => (i ? [separator, part] : [part]));

// breakable lets a name that is too long for a line break after its punctuation.
function breakable(text) {
  const FITS_ANY_LINE = 24;
  if (text.length <= FITS_ANY_LINE) return text;
  return text.split(/(?<=[.,:;/\\_=@|])/).flatMap(part => [part, h("wbr")]);
}

// sentence keeps names such as "erp:create-order" from breaking at their hyphens.
const sentence = text =>
  text.split(/(?<= )|(?= )/).map(word => (/[-=/:]./.test(word) ? h("span.name", breakable(word)) : word));

const tag = (text, tone = "plain") => h(`span.tag.${tone}`, text);
const note = (...children) => h("p.note", ...children);
const aside = (...children) => h("span.note", ...children);
const code = text => h("code", breakable(text));
const button = (text, click) => h("button", {type: "button", click}, text);
const heading = (...children) => h("h2", {tabindex: -1}, ...children);
const section = (title, ...children) => h("section", heading(title), children);

// facts lists [term, content] pairs, and leaves out those that are false.
const facts = (...pairs) =>
  h(
    "dl.facts",
    pairs.filter(Boolean).map(([term, ...content]) => [h("dt", term), h("dd", content)]),
  );

const figures = pairs =>
  h(
    "dl.figures",
    pairs.map(([term, n]) => h("div", h("dt", term), h("dd", number(n)))),
  );

// live returns the element, which update keeps in step with the decisions.
function live(element, update) {
  element.classList.add("live");
  element.update = () => update(element);
  element.update();
  return element;
}
const refresh = () => all(".live").forEach(element => element.update());

// fold makes text comparable without regard to case and accents.
const PLAIN_LETTERS = {ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ħ: "h", ς: "σ"};
const fold = text =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}|[ßæœøłđðþıħς]/gu, letter => PLAIN_LETTERS[letter] ?? "");
