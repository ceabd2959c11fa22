// The page's data (see data.go), and what follows from it. People and permissions are numbers, and roles are objects.

const data = JSON.parse(document.getElementById("data").textContent);
const {
  users = [],
  permissions = [],
  roles = [],
  holders = [],
  attributes = [],
  exceptions = [],
  candidates = [],
  templates = [],
  drift = [],
  suggestions = [],
  reasons = [],
  access = [],
  change,
} = data;

const findings = (data.findings ?? []).map(([user, permission, kind, score, reason]) => ({
  user,
  permission,
  kind,
  score,
  reason,
}));

for (const [place, role] of roles.entries()) {
  Object.assign(role, {place, seniors: [], change: change?.roles[place]});
  for (const list of ["own", "juniors", "users", "denied", "labels", "leftovers"]) role[list] ??= [];
  if (role.rule) role.rule = {all: [], except: [], also: [], unmet: [], ...role.rule};
}
for (const role of roles) {
  role.juniors = role.juniors.map(place => roles[place]);
  role.juniors.forEach(junior => junior.seniors.push(role));
}
const removedRoles = (change?.removed ?? []).map((role, place) => ({
  through: [],
  direct: [],
  losing: [],
  ...role,
  place,
}));

// The order in which roles are listed and reviewed.
const grantsOf = role => role.memberCount * role.permissionCount;
const largestFirst = [...roles].sort((a, b) => grantsOf(b) - grantsOf(a));

function once(compute) {
  let value;
  return () => (value ??= compute());
}

// indexBy returns a function from a key to the items that have it. It does its work when it is first asked.
function indexBy(items, keysOf) {
  const index = once(() => {
    const found = new Map();
    for (const item of items) {
      for (const key of keysOf(item)) found.has(key) ? found.get(key).push(item) : found.set(key, [item]);
    }
    return found;
  });
  return key => index().get(key) ?? [];
}

const rolesAt = places => places.map(place => roles[place]);
const byUser = items => indexBy(items, item => [item.user]);
const byRole = items => indexBy(items, item => [roles[item.role]]);
const rolesOf = indexBy(largestFirst, role => role.users);
const deniedRolesOf = indexBy(largestFirst, role => role.denied);
const outsiders = ({rule}) => (rule ? [...rule.also, ...rule.unmet] : []);
const extraIn = indexBy(largestFirst, outsiders);
const leftOverIn = indexBy(largestFirst, role => role.leftovers);
const leftOutOf = indexBy(largestFirst, role => role.rule?.except ?? []);
const ownersOf = indexBy(largestFirst, role => role.own);
const exceptionsOf = byUser(exceptions);
const exceptionsOn = indexBy(exceptions, exception => exception.permissions);
const roleNamed = indexBy(roles, role => [role.name]);
const removedRoleNamed = indexBy(removedRoles, role => [role.name]);

// reach maps the given roles, and all behind their "juniors" or "seniors", to the nearest of the given ones.
function reach(start, direction) {
  const origins = new Map(start.map(role => [role, role]));
  for (const [role, origin] of origins) {
    for (const next of role[direction]) if (!origins.has(next)) origins.set(next, origin);
  }
  return origins;
}

// gather maps each of the "own", "users" or "denied" of the roles to those that have it.
function gather(from, list) {
  const found = new Map();
  for (const role of from) {
    for (const x of role[list]) found.has(x) ? found.get(x).push(role) : found.set(x, [role]);
  }
  return found;
}

// A cell is all that bears on one person and one permission. The exception decides, then a denial, then a role.
// Each path is [the role that the person is assigned or denied, the role whose own the permission is].
const isHeld = cell => (cell.exception ? cell.exception.kind !== "gap" : !cell.denials.length);

function cellOf(cells, key) {
  if (!cells.has(key)) cells.set(key, {key, grants: [], denials: [], exception: null});
  return cells.get(key);
}

function cellsOfUser(user) {
  const cells = new Map();
  for (const [list, assigned] of [
    ["grants", rolesOf(user)],
    ["denials", deniedRolesOf(user)],
  ]) {
    for (const [role, origin] of reach(assigned, "juniors")) {
      for (const permission of role.own) cellOf(cells, permission)[list].push([origin, role]);
    }
  }
  for (const exception of exceptionsOf(user)) {
    for (const permission of exception.permissions) cellOf(cells, permission).exception = exception;
  }
  return inOrder(cells);
}

function cellsOfPermission(permission) {
  const cells = new Map();
  for (const [role, owner] of reach(ownersOf(permission), "seniors")) {
    for (const user of role.users) cellOf(cells, user).grants.push([role, owner]);
    for (const user of role.denied) cellOf(cells, user).denials.push([role, owner]);
  }
  for (const exception of exceptionsOn(permission)) cellOf(cells, exception.user).exception = exception;
  return inOrder(cells);
}

// inOrder leaves out a denial that takes nothing away.
const inOrder = cells =>
  [...cells.values()].filter(cell => cell.grants.length || cell.exception).sort((a, b) => a.key - b.key);
const ascending = places => [...places].sort((a, b) => a - b);

const labels = new Map(Object.entries(data.labels));
const label = name => labels.get(name) ?? name;
const plainName = name => h("span.name", breakable(label(name)));
const link = (address, name) => h("a.name", {href: "#" + address}, breakable(label(name)));
const userLink = user => link("person-" + user, users[user]);
const permissionLink = permission => link("permission-" + permission, permissions[permission]);
const roleLink = role => link("role-" + role.place, role.name);
const removedLink = role => link("removed-" + role.place, role.name);

// namedRoleLink leads to a role of the page, or to a removed one.
function namedRoleLink(name) {
  const [role] = roleNamed(name);
  const [removed] = removedRoleNamed(name);
  if (role) return roleLink(role);
  return removed ? removedLink(removed) : plainName(name);
}

// A kind says how to count, show and find one of the things that lists hold.
const PEOPLE = {noun: "person", show: userLink, text: user => label(users[user])};
const PERMISSIONS = {noun: "permission", show: permissionLink, text: permission => label(permissions[permission])};
const ROLES = {noun: "role", show: roleLink, text: role => label(role.name)};
const PERMISSION_NAMES = {noun: "permission", show: plainName, text: label};
const textOf = (kind, items = []) => items.map(kind.text).join("\n");
