// Outliers, drift and suggestions.

const FINDING_TONES = {unexpected: "bad", missing: "info", stale: "warn"};

const scoreNote = () =>
  note(
    "The score runs from 0.50, just worth a look, to 1.00, where all the evidence agrees. " +
      "It says what to check first, and is not a probability: someone with a rare duty looks just like a mistake.",
  );

// outlierTable leaves out the column that a person's or a permission's page has in its title.
function outlierTable(items, without) {
  const columns = [
    ["Person.short", finding => userLink(finding.user)],
    ["Permission.short.untitled", finding => permissionLink(finding.permission)],
    ["Finding.untitled.how", finding => tag(finding.kind, FINDING_TONES[finding.kind])],
    ["Score.number", finding => finding.score],
    ["Reason.wide.untitled", finding => sentence(capital(reasons[finding.reason]) + ".")],
  ].filter(([column]) => !column.startsWith(without + "."));
  return table({
    noun: "outlier",
    items,
    first: LONG_LIST,
    columns: columns.map(([column]) => column),
    cells: finding => columns.map(([, cell]) => cell(finding)),
    text: f => [PEOPLE.text(f.user), PERMISSIONS.text(f.permission), f.kind, reasons[f.reason]].join("\n"),
  });
}

const outlierList = (items, without) =>
  items.length > 0 && section(count(items.length, "outlier"), scoreNote(), outlierTable(items, without));

function outliersView() {
  if (!findings.length) return section("Outliers", note("No grant looks wrong or missing."));
  const meanings = {
    unexpected: "held, although people with like access do not hold it",
    missing: "not held, although people with like access hold it",
    stale: "held, but kept from an earlier job or long unused",
  };
  const counted = Object.entries(meanings).map(([kind, meaning]) => {
    const n = findings.filter(finding => finding.kind === kind).length;
    return n > 0 && h("li", tag(`${number(n)} ${kind}`, FINDING_TONES[kind]), " ", meaning);
  });
  return section(
    "Outliers",
    note(
      "Grants that look wrong or missing, the strongest first. They are questions: the roles leave them as they are.",
    ),
    h("ul.key", counted),
    scoreNote(),
    outlierTable(findings),
  );
}

const driftTable = items =>
  table({
    noun: "correction",
    items,
    columns: ["Person.short", "To do.untitled.how", "Permissions.wide.untitled", "Reason.wide.untitled"],
    cells: c => [
      userLink(c.user),
      c.revoke ? tag("revoke", "bad") : tag("grant", "good"),
      few(PERMISSIONS, c.permissions),
      sentence(reasons[c.reason]),
    ],
    text: c => [PEOPLE.text(c.user), textOf(PERMISSIONS, c.permissions), reasons[c.reason]].join("\n"),
  });

const driftList = items =>
  items.length > 0 &&
  anchored(
    "drift",
    section(
      "Drift",
      note(
        "What it would take for access to follow these roles and today’s attributes, as for joiners, movers and " +
          "leavers. None of it is done by accepting the roles.",
      ),
      driftTable(items),
    ),
  );

const suggestionList = items =>
  items.length > 0 &&
  anchored(
    "suggestions",
    section(
      count(items.length, "suggestion"),
      note(
        "Ways to tidy these roles further, the best first. None changes anyone’s access. " +
          "The saving is in things to maintain.",
      ),
      table({
        noun: "suggestion",
        items,
        columns: ["Suggestion.wide.prose", "Roles.who", "Saves.number"],
        text: s => s.reason,
        cells: s => [
          [s.widens && [tag("widens", "warn"), " "], sentence(s.reason)],
          s.roles && names(ROLES, rolesAt(s.roles), 3),
          s.saving ?? "–",
        ],
      }),
    ),
  );

const newDrift = drift.filter(correction => !correction.known);

function upkeepView() {
  const known = drift.filter(correction => correction.known);
  return [
    data.noDrift && section("Drift", note(data.noDrift)),
    driftList(newDrift),
    suggestionList(suggestions),
    known.length > 0 &&
      section(
        "Drift that these roles record",
        note("What it would take to settle the leftovers, extra members and omissions."),
        driftTable(known),
      ),
  ];
}
