// The list of permissions, and the page of one.

const findingsOn = indexBy(findings, finding => [finding.permission]);
const driftOn = indexBy(drift, correction => correction.permissions);
const gainedBy = indexBy(access, changed => changed.gains ?? []);
const lostBy = indexBy(access, changed => changed.loses ?? []);

const permissionSize = permission => "Held by " + count(holders[permission] ?? 0, "person");

const permissionsView = () =>
  section(
    "Permissions",
    note("Open a permission to see who holds it, and why."),
    table({
      noun: "permission",
      items: [...permissions.keys()],
      first: LONG_LIST,
      text: PERMISSIONS.text,
      columns: ["Permission.who", "In the roles.wide", "Holders.number", "Direct grants.number", "Withheld.number"],
      cells: permission => [
        permissionLink(permission),
        ownersOf(permission).length > 0 && few(ROLES, ownersOf(permission)),
        number(holders[permission] ?? 0),
        unlessZero(exceptionsOn(permission).filter(exception => !isDenial(exception)).length),
        unlessZero(exceptionsOn(permission).filter(isDenial).length),
      ],
    }),
  );

function permissionView(permission) {
  const cells = cellsOfPermission(permission);
  const held = cells.filter(isHeld);
  const lacked = cells.filter(cell => !isHeld(cell));
  const owners = ownersOf(permission);
  const heirs = [...reach(owners, "seniors").keys()].slice(owners.length);
  const corrections = driftOn(permission)
    .filter(c => !c.known)
    .map(c => ({...c, permissions: [permission]}));
  return [
    h(
      "section",
      title("Permission", permissions[permission]),
      note(permissionSize(permission)),
      facts(
        listed("In the roles", ROLES, owners) || ["In the roles", aside("none")],
        listed("Inherited by", ROLES, heirs),
        listed(
          "Gained by",
          PEOPLE,
          gainedBy(permission).map(changed => changed.user),
        ),
        listed(
          "Lost by",
          PEOPLE,
          lostBy(permission).map(changed => changed.user),
        ),
      ),
    ),
    outlierList(findingsOn(permission), "Permission"),
    candidateList(candidates.filter(candidate => candidate.permissions.includes(permission))),
    driftList(corrections),
    lacked.length > 0 && section("Denied to", cellTable(PEOPLE, "Person", lacked)),
    held.length > 0 && section("Holders", cellTable(PEOPLE, "Person", held)),
  ];
}
