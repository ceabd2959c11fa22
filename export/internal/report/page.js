// Everything here reads and writes text nodes, never markup.
const FOLDED_ROWS = 15;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const fold = text => text.normalize("NFC").toLowerCase();
const number = n => n.toLocaleString("en");
const target = link => document.getElementById(link.getAttribute("href").slice(1));

function remember(compute) {
  const known = new Map();
  return key => known.get(key) ?? known.set(key, compute(key)).get(key);
}

// juniorsOf returns all the roles that a role inherits.
const directJuniors = remember(role => all(".juniors a", role).map(target));
function juniorsOf(role) {
  const reached = new Set(directJuniors(role));
  for (const junior of reached) directJuniors(junior).forEach(next => reached.add(next));
  return [...reached];
}

const texts = (row, selector) => all(selector, row).map(element => element.textContent);
const ownText = remember(role => fold(texts(role, ".own li").join("\n")));
const rowText = remember(row => fold(texts(row, ".key, .names:not(.inherited) li").join("\n")));
const queryOf = element => fold(element.closest(".list").querySelector("input").value.trim());

function highlight(row) {
  const query = queryOf(row);
  for (const name of all(".names li", row)) name.classList.toggle("match", query !== "" && fold(name.textContent).includes(query));
}

// whyFound says what in a role matches, or returns null if nothing does.
function whyFound(role, query) {
  if (!rowText(role).includes(query)) {
    const junior = juniorsOf(role).find(other => ownText(other).includes(query));
    return junior ? "Inherits a matching permission from " + texts(junior, "b")[0] : null;
  }
  const names = texts(role, ".own li, .users li").filter(name => fold(name).includes(query));
  const more = names.length > 3 ? ` and ${number(names.length - 3)} more` : "";
  return names.length ? "Matches " + names.slice(0, 3).join(", ") + more : "";
}

function matches(row, query) {
  if (!row.matches(".role")) return query === "" || rowText(row).includes(query);
  const why = query === "" ? "" : whyFound(row, query);
  row.querySelector(".found").textContent = why;
  return why !== null;
}

function setUpList(list) {
  const input = list.querySelector("input"), status = list.querySelector("output"), body = list.querySelector(".rows");
  const rows = [...body.children], more = list.appendChild(document.createElement("button"));
  let found = rows;

  function label() {
    const noun = status.dataset.noun;
    status.value = input.value.trim() ? `${number(found.length)} of ${number(rows.length)} ${noun} match “${input.value.trim()}”` : "";
    more.hidden = found.length <= FOLDED_ROWS;
    more.textContent = body.classList.contains("all") ? "Show fewer" : `Show all ${number(found.length)} ${noun}`;
  }
  function search() {
    const query = queryOf(list);
    for (const row of rows) row.hidden = !matches(row, query);
    found = rows.filter(row => !row.hidden);
    found.filter(row => row.open ?? true).forEach(highlight);
    label();
  }
  input.addEventListener("input", search);
  more.addEventListener("click", () => {
    if (!body.classList.toggle("all")) more.scrollIntoView({block: "center"});
    label();
  });
  list.addEventListener("reveal", ({target: row}) => {
    if (row.hidden) {
      input.value = "";
      search();
    }
    if (found.indexOf(row) >= FOLDED_ROWS) body.classList.add("all");
    label();
  });
  label();
}

function listInherited(role) {
  const list = role.querySelector(".inherited");
  if (!list || list.children.length) return;
  const names = new Set(juniorsOf(role).flatMap(junior => texts(junior, ".own li")));
  texts(role, ".own li").forEach(name => names.delete(name));
  for (const name of [...names].sort()) list.appendChild(document.createElement("li")).textContent = name;
}

function reveal(role) {
  if (!role?.matches(".role")) return;
  role.dispatchEvent(new Event("reveal", {bubbles: true}));
  role.open = true;
  role.scrollIntoView();
  // Following a link moves the focus too, so ours comes after it.
  setTimeout(() => role.querySelector("summary").focus());
}

// light marks a box of the hierarchy, all that it inherits and all that inherits it.
function light(box) {
  all("svg .lit").forEach(element => element.classList.remove("lit"));
  for (const [from, to] of box ? [["senior", "junior"], ["junior", "senior"]] : []) {
    const reached = new Set([box.dataset.role]);
    for (const role of reached) {
      document.querySelector(`svg [data-role="${role}"]`).classList.add("lit");
      for (const arrow of all(`.arrow[data-${from}="${role}"]`)) {
        arrow.classList.add("lit");
        reached.add(arrow.dataset[to]);
      }
    }
  }
}

all(".list").forEach(setUpList);
for (const role of all(".role")) {
  role.addEventListener("toggle", () => {
    if (role.open) {
      listInherited(role);
      highlight(role);
    }
  });
}
for (const box of all("svg a")) {
  for (const type of ["mouseenter", "focus"]) box.addEventListener(type, () => light(box));
  for (const type of ["mouseleave", "blur"]) box.addEventListener(type, () => light(null));
}

const revealAddressed = () => reveal(document.getElementById(location.hash.slice(1)));
addEventListener("hashchange", revealAddressed);
addEventListener("click", event => {
  const link = event.target.closest('a[href^="#role-"]');
  if (link) reveal(target(link));
});
revealAddressed();

let openedToPrint = [];
addEventListener("beforeprint", () => {
  openedToPrint = all("details:not([open])");
  openedToPrint.forEach(details => details.open = true);
});
addEventListener("afterprint", () => openedToPrint.forEach(details => details.open = false));
