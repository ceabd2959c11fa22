package draft

import (
	"context"
	"sync"
)

// An Origin says where the name of a role comes from.
type Origin int

// The origins of a name.
const (
	Given  Origin = iota // by the current roles, or by a miner that does not use this package
	MadeUp               // from the role's rule, members and permissions
	Kept                 // by Limits.Keep
)

// Origins tells a miner that runs another miner what the Config cannot: where each
// name comes from. It is safe for concurrent use.
type Origins struct{ byName sync.Map }

type originsKey struct{}

// WithOrigins returns a context under which [Config] records the origin of each name.
func WithOrigins(ctx context.Context) (context.Context, *Origins) {
	origins := new(Origins)
	return context.WithValue(ctx, originsKey{}, origins), origins
}

// Of returns the origin of a name.
func (o *Origins) Of(name string) Origin {
	value, _ := o.byName.Load(name)
	origin, _ := value.(Origin)
	return origin
}

// recordOrigins notes the names that the roles got, if ctx asks for that.
func recordOrigins(ctx context.Context, roles []Role, names []string) {
	origins, wanted := ctx.Value(originsKey{}).(*Origins)
	if !wanted {
		return
	}
	for r, name := range names {
		switch {
		case name != roles[r].Name:
			origins.byName.Store(name, MadeUp)
		case roles[r].Kept:
			origins.byName.Store(name, Kept)
		}
	}
}
