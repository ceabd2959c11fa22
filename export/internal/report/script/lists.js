// Lists and tables that begin short, so that a view costs the same however large the data is.

const SHORT_LIST = 15; // rows, where other sections follow
const LONG_LIST = 50; // rows, where the list is the view
const FIRST_NAMES = 60; // a few lines
const MOST_AT_ONCE = 2000; // rows, which take about half a second to lay out

// While the page is made for printing, the number of items to which lists run. Otherwise 0.
let printedItems = 0;

// unfold fills the container with the first items, and returns a button for the others. That moves the focus to the
// first one that it adds.
function unfold(container, items, show, first, noun) {
  const more = button("", () => {
    const shown = container.children.length;
    add(MOST_AT_ONCE);
    const added = container.children[shown];
    added.tabIndex = -1;
    (added.querySelector("a") ?? added).focus();
  });
  function add(n) {
    const shown = container.children.length;
    for (const item of items.slice(shown, shown + n)) container.append(show(item));
    const left = items.length - container.children.length;
    more.hidden = left === 0;
    more.textContent =
      left <= MOST_AT_ONCE
        ? `Show all ${count(items.length, noun)}`
        : `Show ${number(MOST_AT_ONCE)} more of ${count(items.length, noun)}`;
  }
  container.replaceChildren();
  more.className = "more";
  const SLACK = 1.25; // a button for fewer would save no room
  add(printedItems || (items.length <= SLACK * first ? items.length : first));
  return printedItems ? unprinted(items.length) : more;
}

const unprinted = n => n > printedItems && aside(` and ${number(n - printedItems)} more on the screen`);

// names lists people, permissions or roles. On paper they are one run of text, which prints many times faster.
function names(kind, items, first = FIRST_NAMES) {
  if (printedItems) {
    const texts = items.slice(0, printedItems).map(kind.text);
    const SEPARATOR = "\u00a0· ";
    const run = texts.length > FIRST_NAMES ? texts.join(SEPARATOR) : joined(texts.map(breakable), SEPARATOR);
    return h("div.run", run, unprinted(items.length));
  }
  const list = h("ul.names");
  return h(
    "div.folded",
    list,
    unfold(list, items, item => h("li", kind.show(item)), first, kind.noun),
  );
}

// few is names for a cell of a table.
const few = (kind, items) => names(kind, items, 8);

// table has a row for each item. A column is its title, with ".class" after it if need be. With text, which gives
// what an item is found by, a long table gets a filter.
function table({noun, columns, items, cells, text, first = SHORT_LIST}) {
  const heads = columns.map(column => column.split("."));
  const cell = (content, c) => {
    const [title, ...classes] = heads[c];
    return h([c ? "td" : "th", ...classes].join("."), c ? {"data-title": title} : {scope: "row"}, content);
  };
  const body = h("tbody");
  const foot = h("div");
  const show = shown =>
    fill(
      foot,
      unfold(body, shown, item => h("tr", cells(item).map(cell)), first, noun),
    );
  show(items);
  const FEW_ROWS = 12; // which the eye searches faster
  return h(
    "div.list",
    text && items.length > FEW_ROWS && !printedItems && filter(items, text, noun, show),
    h(
      "table.rows",
      h(
        "thead",
        h(
          "tr",
          heads.map(([title, ...rest]) => h(["th", ...rest].join("."), title)),
        ),
      ),
      body,
    ),
    foot,
  );
}

function filter(items, text, noun, show) {
  const folded = once(() => items.map(item => fold(text(item))));
  const status = h("output");
  function input({target}) {
    const query = fold(target.value.trim());
    const exact = [];
    const others = [];
    for (const [i, lines] of folded().entries()) {
      if (!lines.includes(query)) continue;
      (query && lines.split("\n").includes(query) ? exact : others).push(items[i]);
    }
    const n = exact.length + others.length;
    status.value = query && `${number(n)} of ${count(items.length, noun)} ${agree(n, "matches", "match")}`;
    show(exact.concat(others));
  }
  const hint = `Filter ${count(items.length, noun)}`;
  return h("div.tools", h("input", {type: "search", placeholder: hint, "aria-label": hint, input}), status);
}
