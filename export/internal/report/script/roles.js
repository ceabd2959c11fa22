// The list of roles, and the page of one.

const oddities = byRole(exceptions);
const candidatesIn = byRole(candidates);
const driftIn = byRole(drift);
const suggestionsFor = indexBy(suggestions, suggestion => rolesAt(suggestion.roles ?? []));
const templatesOf = indexBy(templates, t =>
  [...t.roles, ...(t.near ?? []).map(fit => fit.role)].map(place => roles[place]),
);
const replacedBy = indexBy(removedRoles, removed => removed.through.map(successor => roles[successor.role]));

const isAllNew = roles.every(role => role.change?.kind === "added");
const someRoleIsDenied = roles.some(role => role.denied.length);

const swatch = role => h("i.swatch", role.color ? {style: "background:" + role.color} : {});
const roleText = role =>
  [ROLES.text(role), role.rule?.text, role.id, ...role.labels.map(([, value]) => value)].join("\n");
const roleSize = role => `${count(role.memberCount, "member")}, ${count(role.permissionCount, "permission")}`;

function changeTags({change}) {
  if (!change) return [];
  return joined(
    [
      change.kind === "added" && !isAllNew && tag("new", "info"),
      change.was !== undefined && tag("renamed", "info"),
      change.widened ? tag("widened", "warn") : change.kind === "altered" && tag("altered", "warn"),
      change.kind === "kept" && change.was === undefined && tag("kept"),
    ],
    " ",
  );
}

// doubts counts what a reviewer should look at before accepting a role.
function doubts(role) {
  const extra = extraMembers(role).length;
  return joined(
    [
      role.gaps && count(role.gaps, "gap"),
      role.leftovers.length && count(role.leftovers.length, "leftover"),
      extra > 0 && count(extra, "extra member"),
      role.rule?.except.length && `${number(role.rule.except.length)} left out`,
      role.denied.length && `denied to ${number(role.denied.length)}`,
    ].map(text => text && h("span.name", text)),
    ", ",
  );
}

function roleList() {
  if (!roles.length) return section("Roles", note("There are no roles."));
  const renaming = role =>
    live(h("span.note"), to => fill(to, newName(role) && [" to be ", h("span.name", newName(role))]));
  return section(
    "Roles",
    note(
      "The largest first. The counts include what comes by inheritance. Open a role to see its evidence, " +
        "rename it or note its owner.",
    ),
    table({
      noun: "role",
      items: largestFirst,
      first: LONG_LIST,
      text: role => roleText(role) + "\n" + decisionOn(role).name,
      columns: [
        "Role.role",
        "Assigned.wide",
        "Members.number",
        "Permissions.number",
        "To look at.doubts.untitled",
        ".end",
      ],
      cells: role => [
        [swatch(role), roleLink(role), renaming(role), " ", changeTags(role)],
        role.rule ? code(role.rule.text) : aside("by hand"),
        number(role.memberCount),
        number(role.permissionCount),
        doubts(role),
        verdictButtons(role),
      ],
    }),
  );
}

const instancesOf = template => rolesAt(template.roles);

function difference({missing, extra}) {
  const clause = (verb, names) => names && ` ${verb} ${names.map(label).join(", ")}`;
  return joined([clause("lacks", missing), clause("also has", extra)], ";").join("");
}

const NEAR_FITS = {
  noun: "role",
  show: fit => [roleLink(roles[fit.role]), aside(sentence(difference(fit)))],
  text: fit => ROLES.text(roles[fit.role]) + difference(fit),
};

const templateList = (items = templates) =>
  items.length > 0 &&
  anchored(
    "templates",
    section(
      count(items.length, "template"),
      note("Roles that are alike but for the value in braces. A template can be judged once for all of them."),
      table({
        noun: "template",
        items,
        columns: ["Template.who", "Gives.who.wide", "Roles.wide"],
        cells: t => [
          [plainName(t.name), t.members && h("div", code(t.members))],
          few(PERMISSION_NAMES, t.permissions ?? []),
          [few(ROLES, instancesOf(t)), t.near && [h("p.lead", "Nearly fitting"), names(NEAR_FITS, t.near, 4)]],
        ],
        text: t =>
          [label(t.name), textOf(PERMISSION_NAMES, t.permissions ?? []), textOf(ROLES, instancesOf(t))].join("\n"),
      }),
    ),
  );

const rolesView = () => [roleList(), templateList()];

function assignment({rule, users, seniors}) {
  if (!rule && !users.length && seniors.length) return "By hand, but to nobody: it serves the roles that inherit it";
  if (!rule) return ["By hand. ", aside("No rule says who gets it.")];
  return rule.all.length ? ["By the rule ", code(rule.text)] : "By rule, to everyone";
}

function fitOf(role) {
  const {selected, fit, misfits = 0} = role.rule;
  const absent = selected - (role.users.length - misfits);
  const faults = joined(
    [
      misfits && `${count(misfits, "member")} ${agree(misfits, "does", "do")} not meet it`,
      absent && `${number(absent)} who ${agree(absent, "meets it is", "meet it are")} not assigned`,
    ],
    ", and ",
  ).join("");
  return `The rule selects ${count(selected, "person")} and fits ${fit}${faults && ": " + faults}.`;
}

function evidence(role) {
  const cells = role.memberCount * role.own.length;
  const {rule} = role;
  const whoHolds = agree(role.memberCount, "Its one member holds", `All ${number(role.memberCount)} members hold`);
  const own = role.own.length === role.permissionCount ? "" : "own ";
  const what = agree(
    role.own.length,
    `its one ${own}permission`,
    `all its ${number(role.own.length)} ${own}permissions`,
  );
  return joined(
    [
      !role.memberCount && "Nobody is in it.",
      cells > 0 &&
        role.gaps > 0 &&
        `Its members hold ${what} but for ${count(role.gaps, "gap")} in ${count(cells, "grant")}.`,
      cells > 0 &&
        !role.gaps &&
        (someRoleIsDenied
          ? `It gives ${count(role.memberCount, "member")} ${what}, with no gap.`
          : `${whoHolds} ${what}.`),
      role.memberCount > 0 && !role.own.length && "It has no permission of its own.",
      rule?.fit && fitOf(role),
    ],
    " ",
  );
}

// listed is a pair for facts, if there are any items.
const listed = (term, kind, items, explanation) =>
  items?.length > 0 && [[term, " ", aside(number(items.length))], names(kind, items), explanation && note(explanation)];

function lineage(role) {
  const replaced = replacedBy(role);
  return [
    role.change?.was !== undefined && ["Was called", plainName(role.change.was)],
    listed(
      "Widened by",
      PERMISSIONS,
      role.change?.widened,
      "The current role does not give these. Whoever joins next gets them.",
    ),
    role.alike && [
      "Nearest current role",
      namedRoleLink(role.nearest ?? ""),
      " ",
      aside(`${role.alike} alike in permissions`),
    ],
    listed("Helps to replace", {...ROLES, show: removedLink}, replaced),
  ];
}

// throughOthers is a pair for facts with the "own" or "users" that a role has only by way of the roles in one
// direction, under the nearest one that has each.
function throughOthers(term, kind, role, direction, list, preposition) {
  const direct = new Set(role[list]);
  const sources = gather(reach([role], direction).keys(), list);
  const items = ascending(sources.keys()).filter(item => !direct.has(item));
  const sourceOf = item => sources.get(item)[0];
  const pair = listed(term, kind, items);
  if (!pair || printedItems) return pair;
  const MOST_GROUPS = 12; // beyond which their headings would bury the names
  const groups = [...new Set(items.map(sourceOf))];
  if (groups.length > MOST_GROUPS) {
    const show = item => [kind.show(item), aside(` ${preposition} `, plainName(sourceOf(item).name))];
    return listed(term, {...kind, show}, items);
  }
  const itemsFrom = indexBy(items, item => [sourceOf(item)]);
  const group = source => [
    h("p.lead", capital(preposition), " ", roleLink(source)),
    names(kind, itemsFrom(source), 24),
  ];
  return [pair[0], groups.map(group)];
}

const definition = role => [
  listed(role.own.length < role.permissionCount ? "Own permissions" : "Permissions", PERMISSIONS, role.own),
  listed("Inherits", ROLES, role.juniors),
  throughOthers("Inherited permissions", PERMISSIONS, role, "juniors", "own", "from"),
];

function membership(role) {
  const denied = new Set(role.denied);
  const MEMBERS = {...PEOPLE, show: user => [userLink(user), denied.has(user) && aside(" but denied it")]};
  return [
    !role.memberCount && ["Members", aside("none")],
    listed(role.users.length < role.memberCount ? "Direct members" : "Members", MEMBERS, role.users),
    listed("Inherited by", ROLES, role.seniors),
    throughOthers("Members through seniors", MEMBERS, role, "seniors", "users", "through"),
  ];
}

function departures(role) {
  const gaps = gapsIn(role);
  const parts = oddities(role).filter(exception => exception.kind === "leftover");
  const pairs = (items, verb) => {
    const show = ({user, permissions}) => [userLink(user), aside(verb), joined(permissions.map(permissionLink), ", ")];
    const text = ({user, permissions}) => PEOPLE.text(user) + verb + permissions.map(PERMISSIONS.text).join(", ");
    return names({noun: "person", show, text}, items);
  };
  return [
    gaps.length > 0 && [
      ["Gaps ", aside(number(role.gaps))],
      pairs(gaps, " lacks "),
      note("Each is denied by an exception. Grant it, or keep the denial."),
    ],
    listed(
      "Leftovers",
      PEOPLE,
      role.leftovers,
      "In the role against its rule, and in another of its kind, as if they had moved.",
    ),
    listed("Extra members", PEOPLE, extraMembers(role), "In the role, although the rule does not select them."),
    listed("Left out", PEOPLE, role.rule?.except, "Selected by the rule, but not in the role."),
    parts.length > 0 && [
      "Hold a part",
      pairs(parts, " holds "),
      note("Not in the role: as if kept from an earlier job."),
    ],
    listed("Denied to", PEOPLE, role.denied, "They lose all that it carries, whatever other role gives it."),
  ];
}

// gapsIn returns the role's own permissions that are withheld from each member, also where another role has them too.
function gapsIn(role) {
  if (!role.gaps) return [];
  const members = gather(reach([role], "seniors").keys(), "users");
  const lacked = new Map();
  for (const permission of role.own) {
    for (const {user, kind} of exceptionsOn(permission)) {
      if (kind === "gap" && members.has(user)) lacked.set(user, [...(lacked.get(user) ?? []), permission]);
    }
  }
  return ascending(lacked.keys()).map(user => ({user, permissions: lacked.get(user)}));
}

function roleFacts(role) {
  const labelled = role.labels.map(([key, value]) => h("div", aside(label(key), ": "), label(value)));
  return facts(
    printedItems > 0 && !review.refusal && ["Decision", printedDecision(role)],
    ["Assigned", assignment(role)],
    ["Evidence", evidence(role)],
    role.id && ["ID", code(label(role.id))],
    labelled.length > 0 && ["Labels", labelled],
    ...definition(role),
    ...membership(role),
    ...departures(role),
    ...lineage(role),
  );
}

const title = (kind, name, ...rest) => [h("p.kind", kind), heading(plainName(name), " ", rest)];

const roleView = role => [
  h("section", title("Role", role.name, changeTags(role)), note(roleSize(role)), decisionPanel(role), roleFacts(role)),
  templateList(templatesOf(role)),
  candidateList(candidatesIn(role)),
  driftList(driftIn(role).filter(correction => !correction.known)),
  suggestionList(suggestionsFor(role)),
  role.change?.steps &&
    role.change.kind !== "added" &&
    section("Steps from the current role", stepList(role.change.steps)),
];
