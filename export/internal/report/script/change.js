// The change from today: in access, and from the current roles to these.

const NAMED_ROLES = {noun: "role", show: namedRoleLink, text: label};

const stepList = steps =>
  facts(
    ...steps.map(step => [
      step.lead,
      step.users && few(PEOPLE, step.users),
      step.permissions && few(PERMISSIONS, step.permissions),
      step.roles && few(NAMED_ROLES, step.roles),
      step.texts && joined(step.texts.map(code), " "),
    ]),
  );

const stepText = (steps = []) =>
  steps
    .map(step =>
      [textOf(PEOPLE, step.users), textOf(PERMISSIONS, step.permissions), textOf(NAMED_ROLES, step.roles)].join("\n"),
    )
    .join("\n");

const accessSteps = ({gains, loses}) =>
  [
    {lead: "Gains", permissions: gains},
    {lead: "Loses", permissions: loses},
  ].filter(step => step.permissions);
const gainsAndLosses = changed => stepList(accessSteps(changed));

const accessTable = items =>
  table({
    noun: "person",
    items,
    columns: ["Person.who", "Difference.wide.untitled"],
    cells: changed => [userLink(changed.user), gainsAndLosses(changed)],
    text: changed => PEOPLE.text(changed.user) + "\n" + stepText(accessSteps(changed)),
  });

// replacement says how the members of a removed role keep its access.
function replacement({through, direct, losing}) {
  const served = ({members}) => ` for ${count(members, "member")}`;
  const SUCCESSORS = {
    noun: "role",
    show: successor => [roleLink(roles[successor.role]), aside(served(successor))],
    text: successor => ROLES.text(roles[successor.role]) + served(successor),
  };
  return [
    through.length > 0 && few(SUCCESSORS, through),
    direct.length > 0 && h("div", aside(`Direct grants for ${count(direct.length, "member")}`)),
    losing.length > 0 &&
      h("div", tag(`${count(losing.length, "member")} ${agree(losing.length, "loses", "lose")} access`, "bad")),
    through.length + direct.length + losing.length === 0 &&
      aside("Nothing: nobody had access by being assigned to it."),
  ];
}

const removedView = role =>
  h(
    "section",
    title("Current role", role.name, tag("removed", "bad")),
    facts(
      ["Replaced by", replacement(role)],
      listed("Get direct grants", PEOPLE, role.direct),
      listed("Lose access", PEOPLE, role.losing),
    ),
    stepList(role.steps ?? []),
  );

function roleChanges() {
  const withChange = isWanted => largestFirst.filter(role => isWanted(role.change));
  const kept = withChange(c => c.kind === "kept" && c.was === undefined);
  const renamed = withChange(c => c.was !== undefined);
  const widened = withChange(c => c.widened);
  const altered = withChange(c => c.kind === "altered");
  const added = withChange(c => c.kind === "added");
  const RENAMED = {
    noun: "role",
    show: role => [roleLink(role), aside(" was ", plainName(role.change.was))],
    text: role => `${ROLES.text(role)} (was ${label(role.change.was)})`,
  };
  return [
    section(
      "Change from the current roles",
      figures([
        ["Kept", kept.length],
        ["Renamed", renamed.length],
        ["Altered", altered.length],
        ["Widened", widened.length],
        ["New", added.length],
        ["Removed", removedRoles.length],
      ]),
      !access.length &&
        h("p.verdict", "Nobody gains or loses a permission.", !change.steps && " Nothing changes at all."),
      facts(
        listed("Kept", ROLES, kept, "The name, the permissions and the rule stay. The members may change."),
        listed("Renamed", RENAMED, renamed),
        listed("Altered", ROLES, altered),
        listed("New", ROLES, added),
      ),
    ),
    widened.length > 0 &&
      section(
        count(widened.length, "widened role"),
        note(
          "Each gives more than the current role does. ",
          "Its members may hold that already, but whoever joins next gains it.",
        ),
        table({
          noun: "role",
          items: widened,
          columns: ["Role.who", "Now also gives.wide"],
          cells: role => [roleLink(role), few(PERMISSIONS, role.change.widened)],
          text: role => ROLES.text(role) + "\n" + textOf(PERMISSIONS, role.change.widened),
        }),
      ),
    removedRoles.length > 0 &&
      section(
        count(removedRoles.length, "removed role"),
        table({
          noun: "role",
          items: removedRoles,
          first: LONG_LIST,
          columns: ["Role.who", "Replaced by.wide"],
          text: ROLES.text,
          cells: role => [removedLink(role), replacement(role)],
        }),
      ),
  ];
}

function stepSections() {
  const ofRoles = [
    ...largestFirst
      .filter(role => role.change.steps || role.change.kind === "added")
      .map(role => ({
        role,
        steps: role.change.steps ?? [],
        title: () => [roleLink(role), " ", isAllNew ? tag("new", "info") : changeTags(role)],
      })),
    ...removedRoles.map(role => ({
      role,
      steps: role.steps ?? [],
      title: () => [removedLink(role), " ", tag("removed", "bad")],
    })),
  ];
  return [
    ofRoles.length > 0 &&
      section(
        "Steps for roles",
        table({
          noun: "role",
          items: ofRoles,
          columns: ["Role.who", "What to do.wide.untitled"],
          cells: item => [item.title(), stepList(item.steps)],
          text: item => ROLES.text(item.role) + "\n" + stepText(item.steps),
        }),
      ),
    change.users &&
      section(
        "Steps for exceptions",
        table({
          noun: "person",
          items: change.users,
          columns: ["Person.who", "What to do.wide.untitled"],
          cells: item => [userLink(item.user), stepList(item.steps)],
          text: item => PEOPLE.text(item.user) + "\n" + stepText(item.steps),
        }),
      ),
  ];
}

const changeView = () => [
  access.length > 0 && section(`Access changes for ${count(access.length, "person")}`, accessTable(access)),
  change?.outOfStep &&
    section(
      `The current roles are out of step for ${count(change.outOfStep.length, "person")}`,
      note(
        "They give other access than is held today. Going by the current roles alone, these people would gain or lose:",
      ),
      accessTable(change.outOfStep),
    ),
  change && [roleChanges(), stepSections()],
];
