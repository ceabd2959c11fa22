// What the script adds to the overview, which is in the markup.

function agenda() {
  const entry = (address, text, meaning) => h("li", h("a", {href: "#" + address}, text), aside(meaning));
  const counted = (address, n, noun, meaning) => n > 0 && entry(address, count(n, noun), meaning);
  const open = withVerdict("undecided").length;
  return [
    h("h2", "To review"),
    h(
      "ul.agenda",
      open > 0
        ? counted("roles", open, "role", "to accept, reject or rename")
        : counted("decisions", roles.length, "role", agree(roles.length, "decided", "all decided")),
      exceptionKinds().map(kind =>
        counted("exceptions/" + anchorOf(kind.noun), kind.count, kind.noun, kind.meaning(kind.count)),
      ),
      counted("exceptions/candidates", candidates.length, "candidate", candidatesAre(candidates.length)),
      counted("roles/templates", templates.length, "template", "of roles that differ in one value"),
      counted(
        "outliers",
        findings.length,
        "outlier",
        `${agree(findings.length, "a grant that looks", "grants that look")} wrong or missing`,
      ),
      counted(
        "upkeep/drift",
        new Set(newDrift.map(c => c.user)).size,
        "person",
        "whose access has drifted from the roles",
      ),
      counted("upkeep/suggestions", suggestions.length, "suggestion", "to tidy the roles further"),
    ),
  ];
}
live(document.getElementById("agenda"), element => fill(element, agenda()));

if (roles.length && !review.refusal) {
  const decided = () => `${number(roles.length - withVerdict("undecided").length)}/${number(roles.length)}`;
  document.querySelector('nav [href="#decisions"]').append(
    " ",
    live(tag(""), badge => fill(badge, decided())),
  );
}

// light marks a box of the hierarchy, all that it inherits and all that inherits it.
function light(box) {
  all("svg .lit").forEach(element => element.classList.remove("lit"));
  for (const [from, to] of box
    ? [
        ["senior", "junior"],
        ["junior", "senior"],
      ]
    : []) {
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
for (const box of all("svg a")) {
  for (const type of ["mouseenter", "focus"]) box.addEventListener(type, () => light(box));
  for (const type of ["mouseleave", "blur"]) box.addEventListener(type, () => light(null));
}
