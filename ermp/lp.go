package ermp

import (
	"bufio"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/rmp"
)

// A formulation is a Program with its data, on its way into an LP file.
//
// The format has no empty sum and no empty section, so a variable "zero", fixed
// at that value, stands in where one would arise.
type formulation struct {
	Program
	upa               *matrix.UPA
	widths            []int   // role → the number of its permissions
	takenBy, deniedTo [][]int // user → roles
	carriers          [][]int // permission → roles

	out   *bufio.Writer
	err   error // of out
	terms int   // written so far, to break the lines
}

func (f *formulation) write(ctx context.Context) error {
	for _, section := range []struct {
		head  string
		roles func()
		user  func(user int)
		cell  func(user, permission int, held bool)
	}{
		{head: "Minimize\n cost: 0 zero", roles: f.priceRoles, user: f.priceUser, cell: f.priceCell},
		{head: "\nSubject To\n zero = 0\n", roles: f.constrainRoles, user: f.constrainUser, cell: f.constrainCell},
		{head: "Binary\n zero\n", roles: f.declareRoles, user: f.declareUser, cell: f.declareCell},
	} {
		f.print("%s", section.head)
		section.roles()
		held := make([]bool, len(f.carriers))
		for user := range f.takenBy {
			clear(held)
			for permission := range f.upa.Row(user) {
				held[permission] = true
			}
			section.user(user)
			for permission, has := range held {
				section.cell(user, permission, has)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if f.err != nil {
				return f.err
			}
		}
	}
	f.print("End\n")
	return f.out.Flush()
}

func (f *formulation) print(format string, args ...any) {
	if f.err == nil {
		_, f.err = fmt.Fprintf(f.out, format, args...)
	}
}

// term adds to the present sum. Some solvers limit the length of a line.
func (f *formulation) term(factor int, variable string) {
	const termsPerLine = 8
	f.terms++
	if f.terms%termsPerLine == 0 {
		f.print("\n ")
	}
	f.print(" %+d %s", factor, variable)
}

func (f *formulation) sum(factor int, variables []string) {
	for _, v := range variables {
		f.term(factor, v)
	}
}

// end turns the present sum into a constraint.
func (f *formulation) end(relation string, bound int) {
	if f.terms == 0 {
		f.term(1, "zero")
	}
	f.print(" %s %d\n", relation, bound)
	f.terms = 0
}

func use(role int) string { return fmt.Sprint("use_", role) }

func variable(kind string, i, j int) string { return fmt.Sprintf("%s_%d_%d", kind, i, j) }

func (f *formulation) priceRoles() {
	for r, width := range f.widths {
		switch f.Objective {
		case rmp.FewestRoles:
			f.term(1, use(r))
		case rmp.FewestEdges:
			f.term(width, use(r))
		}
	}
}

// signsOf returns the variables that assign a user to a role.
func signsOf(user, role int) []string {
	return []string{variable("take", user, role), variable("deny", user, role)}
}

func (f *formulation) priceUser(user int) {
	if f.Objective == rmp.FewestEdges {
		for r := range f.widths {
			f.sum(1, signsOf(user, r))
		}
	}
}

func (f *formulation) priceCell(user, permission int, _ bool) { f.sum(1, f.wrong(user, permission)) }

// wrong returns the variable that excuses a cell, if there is one.
func (f *formulation) wrong(user, permission int) []string {
	if f.Objective != rmp.FewestErrors {
		return nil
	}
	return []string{variable("wrong", user, permission)}
}

func (f *formulation) constrainRoles() {
	f.terms = 0
	if f.Objective == rmp.FewestErrors {
		for r := range f.widths {
			f.term(1, use(r))
		}
		f.end("<=", f.MaxRoles)
	}
	f.eachCarry(func(role int, carry string) {
		f.term(1, carry)
		f.term(-1, use(role))
		f.end("<=", 0)
	})
}

func (f *formulation) eachCarry(do func(role int, carry string)) {
	if f.Reverse {
		for r := range f.widths {
			for permission := range f.carriers {
				do(r, variable("carry", r, permission))
			}
		}
	}
}

// constrainUser writes (6) to (8) as one: a user has at most one sign for a
// role, and none unless it is used.
func (f *formulation) constrainUser(user int) {
	if !f.Reverse {
		for r := range f.widths {
			f.sum(1, signsOf(user, r))
			f.term(-1, use(r))
			f.end("<=", 0)
		}
	}
}

// constrainCell writes (2) to (5): a held cell is given and not denied, and any
// other is denied if it is given. One constraint for each variable takes the
// place of the paper's indicator and big constant, and relaxes more tightly.
func (f *formulation) constrainCell(user, permission int, held bool) {
	giving, denying := f.causes(user, permission)
	wrong := f.wrong(user, permission)
	if !held {
		for _, gives := range giving {
			f.term(1, gives)
			f.sum(-1, denying)
			f.sum(-1, wrong)
			f.end("<=", 0)
		}
		return
	}
	f.sum(1, giving)
	f.sum(1, wrong)
	f.end(">=", 1)
	for _, denies := range denying {
		f.term(1, denies)
		f.sum(-1, wrong)
		f.end("<=", 0)
	}
}

// causes returns the variables that would give a cell, and those that would deny it.
func (f *formulation) causes(user, permission int) (giving, denying []string) {
	if !f.Reverse {
		for _, r := range f.carriers[permission] {
			giving = append(giving, variable("take", user, r))
			denying = append(denying, variable("deny", user, r))
		}
		return giving, denying
	}
	for _, r := range f.takenBy[user] {
		if _, denied := slices.BinarySearch(f.deniedTo[user], r); !denied {
			giving = append(giving, variable("carry", r, permission))
		}
	}
	for _, r := range f.deniedTo[user] {
		denying = append(denying, variable("carry", r, permission))
	}
	return giving, denying
}

func (f *formulation) declare(variables ...string) {
	for _, v := range variables {
		f.print(" %s\n", v)
	}
}

func (f *formulation) declareRoles() {
	for r := range f.widths {
		f.declare(use(r))
	}
	f.eachCarry(func(_ int, carry string) { f.declare(carry) })
}

func (f *formulation) declareUser(user int) {
	if !f.Reverse {
		for r := range f.widths {
			f.declare(signsOf(user, r)...)
		}
	}
}

func (f *formulation) declareCell(user, permission int, _ bool) {
	f.declare(f.wrong(user, permission)...)
}
