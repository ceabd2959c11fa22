// Addresses and history. Each entry of the history keeps its view as it was left: unfolded, filtered and scrolled.

const searchBox = document.getElementById("search");
const stage = document.getElementById("view");
const reportTitle = document.title;

const LISTS = {
  roles: rolesView,
  people: peopleView,
  permissions: permissionsView,
  exceptions: exceptionsView,
  outliers: outliersView,
  change: changeView,
  upkeep: upkeepView,
  decisions: decisionsView,
};
const PAGES = {
  role: {tab: "roles", items: roles, view: place => roleView(roles[place])},
  removed: {tab: "change", items: removedRoles, view: place => removedView(removedRoles[place])},
  person: {tab: "people", items: users, view: personView},
  permission: {tab: "permissions", items: permissions, view: permissionView},
};
const SEARCH = "#search?";

// route reads an address. The overview has no view.
function route(hash) {
  if (hash.startsWith(SEARCH)) {
    const query = new URLSearchParams(hash.slice(SEARCH.length)).get("q") ?? "";
    return {
      query,
      view: () => (query.trim() ? searchView(query.trim()) : section("Search", note("Type a name, or a part of one."))),
    };
  }
  const [name, anchor] = hash.slice(1).split("/");
  if (Object.hasOwn(LISTS, name)) return {tab: name, view: LISTS[name], anchor};
  const [, kind, place] = name.match(/^(role|removed|person|permission)-(\d+)$/) ?? [];
  if (kind && place < PAGES[kind].items.length) {
    return {tab: PAGES[kind].tab, view: () => PAGES[kind].view(Number(place)), isOfOne: true};
  }
  return {tab: "overview"};
}

const MOST_VISITS = 50; // as many as a browser's history holds
const visits = new Map();
let visit = null;
const newEntry = () => ({visit: `${Date.now()} ${Math.random()}`});

function leave() {
  if (visit) Object.assign(visit, {scroll: scrollY, focus: document.activeElement});
}

// show puts up the view of the present entry of the history.
function show() {
  const {tab, view, anchor, query} = route(location.hash);
  if (!history.state?.visit) history.replaceState(newEntry(), "");
  const isReturn = visits.has(history.state.visit);
  visit = visits.get(history.state.visit) ?? {content: h("div", view?.()), scroll: history.state.scroll};
  visits.set(history.state.visit, visit);
  if (visits.size > MOST_VISITS) visits.delete(visits.keys().next().value);

  stage.replaceChildren(visit.content);
  document.body.classList.toggle("away", Boolean(view));
  if (isReturn) refresh();
  for (const a of all("nav a")) a.ariaCurrent = a.hash === "#" + tab ? "page" : null;
  if (searchBox.value !== query) searchBox.value = query ?? "";
  const target = all("[data-anchor]", stage).find(element => element.dataset.anchor === anchor);
  const top = (target ?? stage).querySelector("h2");
  document.title = top ? `${(top.firstElementChild ?? top).textContent} – ${reportTitle}` : reportTitle;

  if (isReturn) visit.focus?.focus({preventScroll: true});
  else if (query === undefined) top?.focus({preventScroll: true});
  if (target && visit.scroll === undefined) target.scrollIntoView();
  else scrollTo(0, visit.scroll ?? 0);
}

function go(hash) {
  leave();
  history.pushState(newEntry(), "", hash);
  show();
}

addEventListener("click", event => {
  const hash = event.target.closest("a")?.getAttribute("href");
  if (!hash?.startsWith("#") || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(hash);
});
addEventListener("popstate", () => {
  leave();
  show();
});
addEventListener("beforeunload", () => history.replaceState({...history.state, scroll: scrollY}, ""));

// All the typing of one search is one entry of the history.
searchBox.addEventListener("input", () => {
  const hash = SEARCH + new URLSearchParams({q: searchBox.value});
  if (!location.hash.startsWith(SEARCH)) return go(hash);
  visits.delete(history.state.visit);
  history.replaceState(newEntry(), "", hash);
  show();
});
searchBox.form.addEventListener("submit", event => {
  event.preventDefault();
  if (location.hash.startsWith(SEARCH)) stage.querySelector("tbody a")?.click();
});

history.scrollRestoration = "manual";
document.body.classList.add("scripting");
show();
