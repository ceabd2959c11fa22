package load

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	intsets "example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/nesting"
)

// A postgresFact is a row of postgresql.sql. Its first field is one of these:
//
//	account  the role exists; kind is role, user, noinherit, disabled or superuser, and detail its comment
//	expiry   its password ends at detail, in seconds since 1970
//	member   it inherits the role called name
//	grant    it has a privilege on schema.name; a detail says why that cannot be revoked alone
//	other    it gives what detail says, which the grants do not show
//	total    there are as many other rows as detail says
type postgresFact struct{ fact, role, kind, schema, name, privilege, detail string }

// postgresPublic is the name that PostgreSQL reserves for everyone.
const postgresPublic = "public"

type postgresDump struct {
	systemGraph
	rows, bytes int64
	total       string

	accounts    map[string]int32    // by the server's name
	permissions map[string]int32    // by name
	usageOf     map[int32]string    // for a permission within a schema, the name of the schema's USAGE
	uncovered   map[string][]string // the holders of each thing that is not covered
	superusers  []string
	kept        []string // users with a direct grant that cannot be revoked alone
}

func newPostgresDump(in *input) *postgresDump {
	d := &postgresDump{
		systemGraph: systemGraph{in: in, kind: stored.PostgreSQL},
		accounts:    map[string]int32{},
		permissions: map[string]int32{},
		usageOf:     map[int32]string{},
		uncovered:   map[string][]string{},
	}
	d.accounts[postgresPublic] = d.add(systemNode{kind: roleNode, name: postgresPublic, closed: true})
	return d
}

func (d *postgresDump) read(line int, f postgresFact) error {
	for _, text := range []*string{&f.role, &f.schema, &f.name, &f.detail} {
		d.bytes += int64(len(*text))
		if strings.HasPrefix(*text, `"`) && json.Unmarshal([]byte(*text), text) != nil {
			return d.in.fail(line, wholeLine, "", "%s is not a JSON string, as the query writes names", quote(*text))
		}
	}
	if f.fact == "total" {
		d.total += f.detail
		return nil
	}
	d.rows++
	if d.rows*int64(len(postgresColumns)) > d.in.MaxCells {
		return d.in.pastLimit(line, "MaxCells", "the result has more than %d cells", d.in.MaxCells)
	}
	if d.bytes > d.in.MaxBytes {
		return d.in.pastLimit(line, "MaxBytes", "the result has more than %d bytes", d.in.MaxBytes)
	}
	if f.fact == "account" {
		return d.account(line, f)
	}
	holder, err := d.known(line, f.role)
	if err != nil {
		return err
	}
	switch f.fact {
	case "expiry":
		return d.expiry(line, holder, f.detail)
	case "member":
		held, err := d.known(line, f.name)
		if err == nil {
			d.link(holder, held, false)
		}
		return err
	case "grant":
		return d.grant(line, holder, f)
	case "other":
		d.nodes[holder].closed = true
		if d.nodes[holder].kind != passiveNode && !strings.HasPrefix(f.role, "pg_") {
			d.uncovered[f.detail] = append(d.uncovered[f.detail], f.role)
		}
		return nil
	}
	return d.in.fail(line, wholeLine, "", "%s is not a fact that the query writes", quote(f.fact))
}

func (d *postgresDump) known(line int, role string) (int32, error) {
	n, found := d.accounts[role]
	if !found {
		return 0, d.in.fail(line, wholeLine, "", "the role %s has no account row above it", quote(role))
	}
	return n, nil
}

func (d *postgresDump) account(line int, f postgresFact) error {
	if _, seen := d.accounts[f.role]; seen || f.role == "" {
		return d.in.fail(line, wholeLine, "", "the name of the account %s is empty or repeated", quote(f.role))
	}
	node := systemNode{name: f.role, id: f.role, line: line}
	switch f.kind {
	case "role":
		node.kind = roleNode
		node.closed = strings.HasPrefix(f.role, "pg_")
		if name, marked := markedRole(f.detail); marked {
			node.name = name
		}
	case "user":
		node.kind = userNode
	case "noinherit": // a role would give this user nothing
		node.kind = userNode
		node.id = ""
	case "disabled":
		d.in.skip(line, "", "the account "+quote(f.role)+", which may open no connection")
	case "superuser":
		d.superusers = append(d.superusers, f.role)
	default:
		return d.in.fail(line, wholeLine, "", "%s is not a kind of account", quote(f.kind))
	}
	if node.kind == userNode {
		node.holds = []int32{d.accounts[postgresPublic]}
		node.addAttribute("comment", f.detail)
	}
	d.taken = append(d.taken, f.role)
	d.accounts[f.role] = d.add(node)
	return nil
}

func (d *postgresDump) expiry(line int, account int32, detail string) error {
	seconds, err := strconv.ParseInt(detail, 10, 64)
	if err != nil {
		return d.in.fail(line, wholeLine, "", "%s is not a number of seconds", quote(detail))
	}
	if node := &d.nodes[account]; node.kind == userNode && d.in.expired(time.Unix(seconds, 0)) {
		node.kind = passiveNode
		d.in.skip(line, "Day", "the expired account "+quote(node.name))
	}
	return nil
}

var (
	postgresPlainName = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)
	postgresKeyword   = map[string]string{"schema": "SCHEMA", "table": "TABLE", "view": "TABLE", "sequence": "SEQUENCE"}
)

func (d *postgresDump) grant(line int, holder int32, f postgresFact) error {
	if postgresKeyword[f.kind] == "" || f.schema == "" || (f.name == "") != (f.kind == "schema") ||
		f.privilege == "" || strings.Trim(f.privilege, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return d.in.fail(line, wholeLine, "", "the row is not a privilege on a table, view, sequence or schema")
	}
	shown := func(name string) string {
		if postgresPlainName.MatchString(name) {
			return name
		}
		return stored.SQLIdentifier(name)
	}
	object := shown(f.schema)
	target := stored.SQLIdentifier(f.schema)
	if f.name != "" {
		object += "." + shown(f.name)
		target += "." + stored.SQLIdentifier(f.name)
	}
	privilege := strings.ToLower(f.privilege)
	name := object + ":" + privilege
	p, seen := d.permissions[name]
	if !seen {
		p = d.add(systemNode{
			kind: permissionNode, name: name, line: line,
			id: f.privilege + " ON " + postgresKeyword[f.kind] + " " + target,
			attributes: map[string][]string{
				"schema": {f.schema}, "object": {object}, "kind": {f.kind}, "privilege": {privilege},
			},
		})
		d.permissions[name] = p
		if f.name != "" {
			d.usageOf[p] = shown(f.schema) + ":usage"
		}
	}
	d.link(holder, p, f.detail == "")
	if d.nodes[holder].kind == userNode && f.detail != "" && f.detail != "owner" {
		d.kept = append(d.kept, f.role)
	}
	return nil
}

func (d *postgresDump) finish() (*Snapshot, error) {
	if d.total == "" {
		return nil, d.in.fail(0, wholeLine, "", "the input is cut short: it lacks the last row, which counts the others")
	}
	if d.total != strconv.FormatInt(d.rows, 10) {
		return nil, d.in.fail(0, wholeLine, "", "the query counted %s rows, but the input has %d", quote(d.total), d.rows)
	}
	d.settleRoles()
	s, err := d.snapshot()
	if err != nil {
		return nil, err
	}
	d.in.warnOf(d.superusers, "name", "superusers may do anything, and are left out")
	for _, what := range slices.Sorted(maps.Keys(d.uncovered)) {
		d.in.warnOf(d.uncovered[what], "holder", "not covered: "+strings.Trim(quote(what), `"`))
	}
	d.in.warnOf(d.kept, "user", "a migration keeps the direct grants that have a grant option, "+
		"another grantor than the owner, or a grant on a column beside them")
	var locked []string
	for grant := range s.UPA.All() {
		if usage := d.usageOf[d.permissions[grant.Permission]]; usage != "" && !s.UPA.Has(grant.User, usage) {
			locked = append(locked, grant.User)
		}
	}
	d.in.warnOf(locked, "user", "some privileges are of no use to their holders, who lack USAGE on the schema")
	return s, nil
}

// settleRoles closes the roles that hold a closed role or an account. It leaves
// out those that carry nothing in this database, unless a migration made them,
// and the predefined ones that nobody has.
func (d *postgresDump) settleRoles() {
	holds := make([][]int32, len(d.nodes))
	var closed, permissions []int32
	for n, node := range d.nodes {
		holds[n] = node.holds
		if node.kind == permissionNode {
			permissions = append(permissions, int32(n))
		} else if node.closed || node.kind != roleNode {
			closed = append(closed, int32(n))
		}
	}
	holders := intsets.Invert(holds, len(d.nodes))
	upwards := nesting.NewExpander(len(d.nodes), func(n int32) []int32 { return holders[n] })
	for _, n := range upwards.Expand(nil, closed) {
		d.nodes[n].closed = true
	}
	carries := intsets.NewBits(len(d.nodes), upwards.Expand(nil, permissions))
	inUse := func(n int32) bool { return d.nodes[n].kind != passiveNode }
	for n := range d.nodes {
		node := &d.nodes[n]
		renamed := node.name != node.id && node.id != ""
		idle := strings.HasPrefix(node.id, "pg_") && !slices.ContainsFunc(holders[n], inUse)
		if node.kind == roleNode && (idle || !carries.Has(n) && !renamed) {
			node.kind = passiveNode
		}
	}
}
