// Printing. The page of one person, permission or role prints alone, and any other view prints the whole report.

// A report of more names than this, some 300 sheets, has its lists cut short.
const MOST_PRINTED = 400_000;

// The roles of a very long chain take too long even to work out. Print stops at those that list this many names.
const MOST_WORKED_OUT = 5_000_000;

const namesIn = role => role.memberCount + role.permissionCount;

function printedRoles() {
  let room = MOST_WORKED_OUT;
  const printed = largestFirst.filter(role => (room -= namesIn(role)) >= 0);
  const article = role =>
    h(
      "article",
      h("h3", swatch(role), plainName(role.name), " ", changeTags(role), " ", aside(roleSize(role))),
      roleFacts(role),
    );
  const left = roles.length - printed.length;
  return h(
    "section.sheet",
    heading("Roles"),
    printed.map(article),
    left > 0 && note(`And ${count(left, "more role")} on the screen.`),
  );
}

function wholeReport() {
  const hasDecisions = work.rejectedBefore.length > 0 || withVerdict("undecided").length < roles.length;
  return [
    hasDecisions && decisionsView(),
    printedRoles(),
    templateList(),
    exceptionsView(),
    outliersView(),
    upkeepView(),
    changeView(),
  ];
}

function preparePrint() {
  if (document.getElementById("paper")) return;
  const {view, isOfOne} = route(location.hash);
  const size = roles.reduce((n, role) => n + namesIn(role), 0);
  const FEWEST = 20; // items of a list
  const share = Math.max(FEWEST, Math.floor(MOST_PRINTED / (2 * roles.length)));
  printedItems = isOfOne || size <= MOST_PRINTED ? MOST_PRINTED : share;
  try {
    document.querySelector("main").append(h("div", {id: "paper"}, isOfOne ? view() : wholeReport()));
  } finally {
    printedItems = 0;
  }
  document.body.classList.toggle("printing-one", Boolean(isOfOne));
}

const endPrint = () => document.getElementById("paper")?.remove();

addEventListener("beforeprint", preparePrint);
addEventListener("afterprint", endPrint);
matchMedia("print").addEventListener("change", ({matches}) => (matches ? preparePrint() : endPrint()));
