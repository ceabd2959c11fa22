package export

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Casbin writes a model and a policy file under which Enforce(user, permission)
// of github.com/casbin/casbin/v2 allows exactly what c grants.
//
// Callers pass plain names. Casbin has one namespace for all subjects, so in
// the policy each has a prefix:
//
//	user:NAME    a user
//	role:NAME    a role
//	denied:NAME  the twin of a role, which denies all that the role carries
//	own:NAME     the exceptions of a user whose name has a comma
//
// After all but the first, "," is written %2C and "%" is written %25, because
// Casbin takes rules that differ only in the place of a comma for the same. It
// also follows only ten links, so a role gets direct links to juniors that are
// further away. Rules are not exported, only the members that they select.
//
// A name that is empty, has a line break, a NUL or a byte-order mark, or makes
// a line of 64 KiB is refused, and nothing is written.
//
// Do not rewrite the file with Casbin's SavePolicy, which drops its quotes.
// Check it with Enforce: GetImplicitPermissionsForUser lists denials as well.
func Casbin(model, policy io.Writer, c *miner.Config) error {
	return CasbinContext(context.Background(), model, policy, c)
}

// CasbinContext is like [Casbin], but writes nothing and returns the context's error
// if that ends before the policy is ready.
func CasbinContext(ctx context.Context, model, policy io.Writer, c *miner.Config) error {
	err := writeCasbin(ctx, model, policy, c)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return failed("Casbin", err)
}

const casbinModel = `[request_definition]
r = sub, obj

[policy_definition]
p = sub, obj, eft

[role_definition]
g = _, _

[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))

[matchers]
m = r.obj == p.obj && g("user:" + r.sub, p.sub)
`

// casbinLineSize is what Casbin's file adapter reads, the line end included.
const casbinLineSize = 64 << 10

func writeCasbin(ctx context.Context, model, policy io.Writer, c *miner.Config) error {
	g, err := graphOfContext(ctx, c)
	if err != nil {
		return err
	}
	if err := checkCasbinNames(g); err != nil {
		return err
	}
	carried, err := g.Carrying(ctx)
	if err != nil {
		return err
	}
	juniors, err := withShortcuts(ctx, g)
	if err != nil {
		return err
	}
	p := casbinPolicy{g: g, carried: carried, watch: poll.New(ctx)}
	p.roles(juniors)
	p.users()
	if err := ctx.Err(); err != nil {
		return err
	}
	if p.err != nil {
		return p.err
	}
	if _, err := io.WriteString(model, casbinModel); err != nil {
		return err
	}
	_, err = policy.Write(append(p.permissions.Bytes(), p.links.Bytes()...))
	return err
}

func checkCasbinNames(g *rolegraph.Graph) error {
	roles := make([]string, len(g.Roles))
	for r, role := range g.Roles {
		roles[r] = role.Name
	}
	kinds := []string{"role", "user", "permission"}
	for i, names := range [][]string{roles, g.UserNames, g.PermissionNames} {
		for _, name := range names {
			if fault := casbinFault(name); fault != "" {
				return fmt.Errorf("a policy file cannot hold %s %.80q: the name %s", kinds[i], name, fault)
			}
		}
	}
	return nil
}

func casbinFault(name string) string {
	switch {
	case name == "":
		return "is empty"
	case strings.ContainsAny(name, "\r\n"):
		return "has a line break"
	case strings.Contains(name, "\uFEFF"):
		return "has a byte-order mark"
	case strings.Contains(name, "\x00"): // the enforcer joins names with it, for the keys of its cache
		return "has a NUL character"
	}
	return ""
}

// A casbinPolicy collects the p and the g rows, and keeps its first error.
type casbinPolicy struct {
	g                  *rolegraph.Graph
	carried            *rolegraph.Closure
	watch              *poll.Poll
	permissions, links bytes.Buffer
	err                error
}

// subject returns the name of anything but a user. It has no comma.
func subject(kind, name string) string {
	return kind + ":" + strings.ReplaceAll(strings.ReplaceAll(name, "%", "%25"), ",", "%2C")
}

func (p *casbinPolicy) role(r int32) string { return subject("role", p.g.Roles[r].Name) }
func (p *casbinPolicy) twin(r int32) string { return subject("denied", p.g.Roles[r].Name) }

func (p *casbinPolicy) row(to *bytes.Buffer, kind string, fields ...string) {
	start := to.Len()
	to.WriteString(kind)
	for _, field := range fields {
		if strings.ContainsAny(field, `,"`) || strings.TrimSpace(field) != field {
			field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
		}
		to.WriteString(", " + field)
	}
	to.WriteByte('\n')
	p.watch.Stop(to.Len() - start)
	if to.Len()-start >= casbinLineSize && p.err == nil {
		p.err = fmt.Errorf("a policy file cannot hold %.80q with %.80q: the names make a line of 64 KiB or more",
			fields[0], fields[1])
	}
}

func (p *casbinPolicy) link(from, to string) { p.row(&p.links, "g", from, to) }

func (p *casbinPolicy) decide(subject string, permissions []int32, effect string) {
	for _, permission := range permissions {
		p.row(&p.permissions, "p", subject, p.g.PermissionNames[permission], effect)
	}
}

func (p *casbinPolicy) roles(juniors [][]int32) {
	for r := range int32(len(juniors)) {
		if p.watch.Stop(0) {
			return
		}
		p.decide(p.role(r), p.g.Roles[r].Own, "allow")
		if len(p.g.Roles[r].Denied) > 0 {
			p.decide(p.twin(r), p.carried.Set(r), "deny")
		}
		for _, j := range juniors[r] {
			p.link(p.role(r), p.role(j))
		}
	}
}

func (p *casbinPolicy) users() {
	for u, user := range p.g.Users {
		if p.watch.Stop(len(user.DeniedRoles) * len(user.Granted)) {
			return
		}
		name := p.g.UserNames[u]
		self := "user:" + name
		withheld := user.Withheld
		for _, r := range user.Roles {
			p.link(self, p.role(r))
		}
		for _, r := range user.DeniedRoles {
			// In Casbin any denial beats a direct grant, so a user who has one
			// of the role's permissions is denied the others one by one.
			if p.carried.Common(r, user.Granted) > 0 {
				withheld = sets.Union(nil, withheld, sets.Minus(nil, p.carried.Set(r), user.Granted))
			} else {
				p.link(self, p.twin(r))
			}
		}
		if strings.Contains(name, ",") && len(user.Granted)+len(withheld) > 0 {
			own := subject("own", name)
			p.link(self, own)
			self = own
		}
		p.decide(self, user.Granted, "allow")
		p.decide(self, withheld, "deny")
	}
}
