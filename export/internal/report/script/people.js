// The list of people, and the page of one.

const findingsOf = byUser(findings);
const driftOf = byUser(drift);
const accessChangeOf = byUser(access);
const stepsOf = byUser(change?.users ?? []);

const described = user => attributes.map(a => [a.name, a.values[a.of[user] ?? 0]]).filter(([, value]) => value);

// allRolesOf leaves out the roles that a denial takes away whole.
function allRolesOf(user) {
  const denied = reach(deniedRolesOf(user), "juniors");
  return [...reach(rolesOf(user), "juniors").keys()].filter(role => !denied.has(role));
}

const heldCount = user => cellsOfUser(user).filter(isHeld).length;
const userSize = user => `${count(allRolesOf(user).length, "role")}, ${count(heldCount(user), "permission")}`;
const exceptionCount = (items, isCounted) => items.filter(isCounted).reduce((n, e) => n + e.permissions.length, 0);
const isDenial = exception => exception.kind === "gap";
const unlessZero = n => n > 0 && number(n);

const peopleView = () =>
  section(
    "People",
    note("Open a person to see why they hold each permission."),
    table({
      noun: "person",
      items: [...users.keys()],
      first: LONG_LIST,
      text: user => [PEOPLE.text(user), ...described(user).map(([, value]) => value)].join("\n"),
      columns: ["Person.who", "Assigned roles.wide", "Permissions.number", "Direct grants.number", "Denials.number"],
      cells: user => [
        userLink(user),
        rolesOf(user).length > 0 && few(ROLES, rolesOf(user)),
        number(heldCount(user)),
        unlessZero(exceptionCount(exceptionsOf(user), exception => !isDenial(exception))),
        unlessZero(exceptionCount(exceptionsOf(user), isDenial) + deniedRolesOf(user).length),
      ],
    }),
  );

// standings returns each role that concerns a person, with how and why.
function standings(user) {
  const found = [];
  const denied = reach(deniedRolesOf(user), "juniors");
  for (const [role, origin] of reach(rolesOf(user), "juniors")) {
    if (denied.get(role) === role) continue;
    if (denied.has(role))
      found.push([role, tag("denied", "bad"), ["With ", roleLink(denied.get(role)), ", which inherits it"]]);
    else if (origin === role) found.push([role, tag("direct", "info"), grounds(user, role)]);
    else found.push([role, tag("inherited"), ["Through ", roleLink(origin)]]);
  }
  for (const role of deniedRolesOf(user)) {
    found.push([role, tag("denied", "bad"), "Takes away all that it carries, whatever other role gives it"]);
  }
  for (const role of leftOutOf(user)) {
    found.push([role, tag("left out", "warn"), ["Meets the rule ", code(role.rule.text), ", but is not in the role"]]);
  }
  return found;
}

function grounds(user, role) {
  if (!role.rule) return "Assigned by hand";
  if (!extraIn(user).includes(role))
    return role.rule.all.length ? ["By the rule ", code(role.rule.text)] : "Everyone has it";
  const isLeftover = leftOverIn(user).includes(role);
  return [tag(isLeftover ? "leftover" : "extra member", "warn"), " Does not meet the rule ", code(role.rule.text)];
}

// why says what gives a person a permission, or what keeps it from them.
function why({grants, denials, exception}) {
  const MOST_PATHS = 3;
  const path = ([assigned, owner]) => [
    roleLink(assigned),
    assigned !== owner && [", which inherits it from ", roleLink(owner)],
  ];
  const paths = list => [
    joined(list.slice(0, MOST_PATHS).map(path), "; "),
    list.length > MOST_PATHS && `; and ${count(list.length - MOST_PATHS, "more role")}`,
  ];
  const given = grants.length > 0 && [agree(grants.length, "role ", "roles "), paths(grants)];
  if (exception && isDenial(exception))
    return [tag("withheld", "bad"), " By an exception", given && [", against the ", given]];
  if (exception) {
    const from = roles[exception.role];
    const source = from ? [" Part of ", roleLink(from), ", as if from an earlier job"] : " No role of theirs gives it";
    const overruled = denials.length > 0 && [" Despite the denied role ", paths(denials)];
    return [tag("direct grant", "warn"), overruled || (given ? [" Also by the ", given] : source)];
  }
  if (denials.length)
    return [tag("denied", "bad"), " With the role ", paths(denials), ". Otherwise given by the ", given];
  return ["By the ", given];
}

// cellTable has a row for each cell, whose key is of the given kind. Exceptions come first.
const cellTable = (kind, title, cells) =>
  table({
    noun: kind.noun,
    first: LONG_LIST,
    columns: [title + ".who", "Why.wide.untitled"],
    items: [...cells.filter(cell => cell.exception), ...cells.filter(cell => !cell.exception)],
    cells: cell => [kind.show(cell.key), why(cell)],
    text: cell => kind.text(cell.key) + "\n" + textOf(ROLES, cell.grants.flat()),
  });

// changeFor gathers the steps of the plan that name a person.
function changeFor(user) {
  const byLead = new Map();
  for (const role of [...roles, ...removedRoles]) {
    for (const step of (role.change ?? role).steps ?? []) {
      if (!step.users?.includes(user)) continue;
      if (!byLead.has(step.lead)) byLead.set(step.lead, {lead: step.lead, roles: []});
      byLead.get(step.lead).roles.push(role.name);
    }
  }
  const steps = [...byLead.values(), ...stepsOf(user).flatMap(entry => entry.steps)];
  return steps.length > 0 && section("Steps from the current roles", stepList(steps));
}

function personView(user) {
  const cells = cellsOfUser(user);
  const held = cells.filter(isHeld);
  const lacked = cells.filter(cell => !isHeld(cell));
  const concerned = standings(user);
  const [changed] = accessChangeOf(user);
  return [
    h(
      "section",
      title("Person", users[user]),
      note(userSize(user)),
      h(
        "p.attributes",
        described(user).map(([name, value]) => h("span.name", aside(name, " "), value)),
      ),
      changed && h("div.verdict.warning", h("b", "Their access changes."), gainsAndLosses(changed)),
      concerned.length > 0
        ? table({
            noun: "role",
            items: concerned,
            first: LONG_LIST,
            columns: ["Role.who", "How.untitled.how", "Why.wide.untitled"],
            cells: ([role, how, reason]) => [roleLink(role), how, reason],
            text: ([role]) => ROLES.text(role),
          })
        : note("In no role."),
    ),
    outlierList(findingsOf(user), "Person"),
    driftList(driftOf(user).filter(correction => !correction.known)),
    lacked.length > 0 && section("Permissions that are denied", cellTable(PERMISSIONS, "Permission", lacked)),
    held.length > 0 && section("Permissions held", cellTable(PERMISSIONS, "Permission", held)),
    changeFor(user),
  ];
}
