package ermp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// A Program is one of the paper's four integer programs, for those who own a
// solver. Each keeps one half of some given roles and finds the best other half.
//
// Three keep the permissions of the roles and assign the users: ERMP (the zero
// value), Edge ERMP and Minnoise ERMP, by Objective. The fourth, Reverse ERMP,
// keeps Users and Denied and assigns the permissions.
//
// The objectives are those of the paper's definitions, not of its formulas: the
// edges include the permissions of the roles that are used, a wrong cell counts
// once, and the roles are a budget rather than a term beside the errors.
type Program struct {
	Objective rmp.Objective
	MaxRoles  int  // the budget of roles for FewestErrors, which needs one
	Reverse   bool // Reverse ERMP, whose only Objective is FewestRoles
}

// WriteLP writes the program for upa and the roles of c in the CPLEX LP format,
// which CBC, CPLEX, Gurobi and other solvers read. The roles must be flat and
// name only what is in upa; their rules and c's exceptions are ignored. The
// program is infeasible if it allows no error and the roles cannot avoid one.
//
// The file holds no names. With U, P and R for places in upa.Users(),
// upa.Permissions() and c.Roles, counted from 0, a solution is read from these
// binary variables, where an absent one is 0:
//
//	use_R      the role is used
//	take_U_R   the user is a member
//	deny_U_R   the user is assigned negatively
//	carry_R_P  the role carries the permission (Reverse ERMP)
//	wrong_U_P  the cell is an exception (Minnoise ERMP)
//
// The file grows with users × permissions × roles, though memory does not.
// After an error, w may hold a part of it.
func (p Program) WriteLP(ctx context.Context, w io.Writer, upa *matrix.UPA, c *miner.Config) error {
	f, err := p.formulate(upa, c)
	if err != nil {
		return fmt.Errorf("ermp.Program: %w", err)
	}
	f.out = bufio.NewWriter(w)
	return f.write(ctx)
}

func (p Program) formulate(upa *matrix.UPA, c *miner.Config) (*formulation, error) {
	if err := (flat.Goal{Objective: flat.Objective(p.Objective), MaxRoles: p.MaxRoles}).Check(); err != nil {
		return nil, err
	}
	switch {
	case p.Reverse && p.Objective != rmp.FewestRoles:
		return nil, fmt.Errorf("Reverse ERMP finds the fewest roles, but the Objective is %v", p.Objective)
	case upa == nil:
		return nil, errors.New("the UPA is nil")
	case c == nil:
		return nil, errors.New("the Config is nil")
	}
	users := upa.Users()
	permissions := upa.Permissions()
	f := &formulation{
		Program:  p,
		upa:      upa,
		widths:   make([]int, len(c.Roles)),
		takenBy:  make([][]int, len(users)),
		deniedTo: make([][]int, len(users)),
		carriers: make([][]int, len(permissions)),
	}
	for r, role := range c.Roles {
		if len(role.Inherits) > 0 {
			return nil, fmt.Errorf("role %q inherits from %q: the programs need flat roles",
				role.Name, role.Inherits[0])
		}
		err := errors.Join(
			enter(f.carriers, r, role.Permissions, permissions, "permission"),
			enter(f.takenBy, r, role.Users, users, "user"),
			enter(f.deniedTo, r, role.Denied, users, "denied user"))
		if err != nil {
			return nil, fmt.Errorf("role %q: %w", role.Name, err)
		}
	}
	for _, roles := range f.carriers {
		for _, r := range roles {
			f.widths[r]++
		}
	}
	return f, nil
}

// enter adds a role, once, to the list of each of the names.
func enter(lists [][]int, role int, names, known []string, kind string) error {
	for _, name := range names {
		i := sets.Place(known, name)
		if i < 0 {
			return fmt.Errorf("%s %q is not in the UPA", kind, name)
		}
		if n := len(lists[i]); n == 0 || lists[i][n-1] != role {
			lists[i] = append(lists[i], role)
		}
	}
	return nil
}
