// Where access departs from the roles and their rules, by kind. The kinds and their counts are those of the command.

// peopleIn returns each person whom listOf names for some role, with those roles.
function peopleIn(listOf) {
  const rolesWith = indexBy(largestFirst, listOf);
  return ascending(new Set(roles.flatMap(listOf))).map(user => ({user, roles: rolesWith(user)}));
}

function extraMembers(role) {
  const leftovers = new Set(role.leftovers);
  return outsiders(role).filter(user => !leftovers.has(user));
}

// strays puts first what few hold directly, since that is the likelier mistake.
function strays() {
  const rarity = permission => exceptionsOn(permission).length;
  const rarer = (a, b) => rarity(a) - rarity(b);
  return exceptions
    .filter(exception => exception.kind === "stray")
    .map(exception => ({...exception, permissions: [...exception.permissions].sort(rarer)}))
    .sort((a, b) => rarer(a.permissions[0], b.permissions[0]));
}

const exceptionKinds = once(() => {
  const ofKind = kind => exceptions.filter(exception => exception.kind === kind);
  const grantsIn = items => exceptionCount(items, () => true);
  return [
    {
      noun: "leftover",
      meaning: () => "access that looks kept from another job",
      advice: "Take it away, or correct the attributes.",
      items: [...peopleIn(role => role.leftovers), ...ofKind("leftover")],
      column: "Kept",
      cell: item =>
        item.roles
          ? few(ROLES, item.roles)
          : [aside("Part of "), roleLink(roles[item.role]), few(PERMISSIONS, item.permissions)],
    },
    {
      noun: "stray",
      meaning: n => `${agree(n, "a direct grant", "direct grants")} that no role explains`,
      advice: "Keep or revoke each. The rarest come first.",
      items: strays(),
      size: grantsIn,
      column: "Holds",
      cell: item => few(PERMISSIONS, item.permissions),
    },
    {
      noun: "gap",
      meaning: n => `${agree(n, "a permission", "permissions")} of a role that a member lacks`,
      advice: "Grant each, or keep it as a denial.",
      items: ofKind("gap"),
      size: grantsIn,
      column: "Lacks",
      cell: item => [
        few(PERMISSIONS, item.permissions),
        roles[item.role] && [aside("Given by "), roleLink(roles[item.role])],
      ],
    },
    {
      noun: "denied role",
      meaning: n => `${agree(n, "a role", "roles")} whose permissions someone must not get`,
      advice: "That overrides every other role.",
      items: peopleIn(role => role.denied),
      size: items => items.reduce((n, item) => n + item.roles.length, 0),
      column: "Is denied",
      cell: item => few(ROLES, item.roles),
    },
    {
      noun: "extra member",
      meaning: n => `${agree(n, "someone", "people")} in a role whose rule they do not meet`,
      advice: "Keep them, take them out, or correct the attributes.",
      items: peopleIn(extraMembers),
      column: "Is in",
      cell: item => few(ROLES, item.roles),
    },
    {
      noun: "omission",
      meaning: n =>
        agree(n, "someone who meets a rule, but lacks its role", "people who meet a rule, but lack its role"),
      advice: "Give them the role, or correct the attributes.",
      items: peopleIn(role => role.rule?.except ?? []),
      column: "Is left out of",
      cell: item => few(ROLES, item.roles),
    },
  ]
    .filter(kind => kind.items.length)
    .map(kind => ({...kind, count: kind.size?.(kind.items) ?? kind.items.length}));
});

const anchorOf = noun => plural(noun).replace(" ", "-");

// anchored lets an address such as "#exceptions/gaps" lead to a section.
function anchored(anchor, element) {
  if (element) element.dataset.anchor = anchor;
  return element;
}

const exceptionList = kind =>
  anchored(
    anchorOf(kind.noun),
    section(
      count(kind.count, kind.noun),
      note(`${capital(kind.meaning(kind.count))}. ${kind.advice}`),
      table({
        noun: "person",
        items: kind.items,
        columns: ["Person.who", kind.column + ".wide"],
        cells: item => [userLink(item.user), kind.cell(item)],
        text: item =>
          [PEOPLE.text(item.user), textOf(PERMISSIONS, item.permissions), textOf(ROLES, item.roles)].join("\n"),
      }),
    ),
  );

const candidatesAre = n => agree(n, "a near miss that did not become a role", "near misses that did not become roles");

const candidateList = items =>
  items.length > 0 &&
  anchored(
    "candidates",
    section(
      count(items.length, "candidate"),
      note(
        capital(candidatesAre(items.length)),
        ". Either the rest of the group should have these permissions too, ",
        "or the holders should not.",
      ),
      table({
        noun: "candidate",
        items,
        columns: ["Group.who", "Permissions.wide", "Held by.wide"],
        cells: c => [
          c.rule ? code(c.rule) : roleLink(roles[c.role]),
          few(PERMISSIONS, c.permissions),
          [`${number(c.holders.length)} of ${number(c.size)} (${c.share})`, few(PEOPLE, c.holders)],
        ],
        text: c => [c.rule ?? ROLES.text(roles[c.role]), textOf(PERMISSIONS, c.permissions)].join("\n"),
      }),
    ),
  );

const exceptionsView = () => [
  !exceptionKinds().length && section("Exceptions", note("There are none: the roles alone give all access.")),
  exceptionKinds().map(exceptionList),
  candidateList(candidates),
];
