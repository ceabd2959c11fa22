package minertest

import (
	"fmt"
	"math/rand/v2"
	"strconv"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Data is a generated input together with the roles that it was made from.
type Data struct {
	UPA     *matrix.UPA
	TopDown *miner.TopDown // never nil, but empty unless the generator was asked for more
	Truth   *miner.Config  // gives exactly UPA; its Exceptions are the noise
}

// Clean returns the matrix without its noise: what the true roles alone give.
// It fails only if Truth was altered into a malformed Config.
func (d *Data) Clean() (*matrix.UPA, error) {
	return (&miner.Config{Roles: d.Truth.Roles}).Grants()
}

// Each purpose has a random sequence of its own, so that asking for noise or attributes
// leaves the roles as they are. The generated data depends on these numbers.
const (
	structureStream = 1 + iota
	noiseStream
	extrasStream
	usageStream
)

// stream returns one of the independent random sequences of a seed.
func stream(seed, purpose uint64) *rand.Rand {
	return rand.New(rand.NewPCG(sets.Mix(seed), sets.Mix(purpose)))
}

// numbered returns n names that sort in the order of their numbers.
func numbered(prefix string, n int) []string {
	names := make([]string, n)
	width := len(strconv.Itoa(n))
	for i := range names {
		names[i] = fmt.Sprintf("%s%0*d", prefix, width, i+1)
	}
	return names
}

func checkCount(field string, n int) error {
	if n < 0 {
		return fmt.Errorf("minertest: %s is %d: it must not be negative", field, n)
	}
	return nil
}

func checkFraction(field string, x float64) error {
	if !(x >= 0 && x <= 1) {
		return fmt.Errorf("minertest: %s is %v: it must be between 0 and 1", field, x)
	}
	return nil
}

// A ledger writes down generated users, who must come in the order of their
// names, as a matrix and as the Config that explains it.
type ledger struct {
	permissions []string
	grants      matrix.Builder
	truth       miner.Config
	scratch     []int32
}

// add records what a user holds, and how that differs from what their roles give.
func (l *ledger) add(user string, roles, given, held []int32) {
	l.grants.Add(user)
	for _, p := range held {
		l.grants.Add(user, l.permissions[p])
	}
	for _, r := range roles {
		l.truth.Roles[r].Users = append(l.truth.Roles[r].Users, user)
	}
	l.scratch = sets.Union(l.scratch[:0], given, held)
	for _, p := range l.scratch {
		if isGiven := sets.Has(given, p); isGiven != sets.Has(held, p) {
			l.truth.Exceptions = append(l.truth.Exceptions, miner.Exception{
				User:       user,
				Permission: l.permissions[p],
				Deny:       isGiven,
			})
		}
	}
}

// data closes the ledger. Roles that found no member are left out.
func (l *ledger) data(td *miner.TopDown) *Data {
	truth := &miner.Config{Exceptions: l.truth.Exceptions}
	for _, role := range l.truth.Roles {
		if len(role.Users) > 0 {
			truth.Roles = append(truth.Roles, role)
		}
	}
	return &Data{UPA: l.grants.Build(), TopDown: td, Truth: truth}
}
