package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/attribute"
	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/ermp"
	"example.com/rolemine/fca"
	"example.com/rolemine/mac"
	"example.com/rolemine/miner"
	"example.com/rolemine/partition"
	"example.com/rolemine/rmp"
)

// Sets of flags, as words.
const (
	searchFlags = " seed effort time-limit"
	limitFlags  = " max-roles max-roles-per-user max-permissions-per-role max-depth min-users-per-role conflicts exclude keep"
)

type minerEntry struct {
	name, purpose string
	flags         string // those that it honours, of the flags that only some miners do
	build         func(*options) miner.Miner
}

var miners = []minerEntry{
	{"fca", "the least complex hierarchy; start here", "change-cost" + searchFlags + limitFlags, func(o *options) miner.Miner {
		return fca.Miner{Weights: o.weights, Limits: o.limits, ChangeCost: o.changeCost, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"attribute", "roles that rules over -attributes define", "change-cost tolerance" + searchFlags + limitFlags, func(o *options) miner.Miner {
		return attribute.Miner{
			Weights: o.weights, Limits: o.limits, ChangeCost: o.changeCost, Tolerance: o.tolerance,
			Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
		}
	}},
	{"partition", "splits by the best attribute, and mines each part", "inner" + searchFlags, func(o *options) miner.Miner {
		return partition.Miner{Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"rmp", "the fewest flat roles, edges or errors", "objective max-roles" + searchFlags, func(o *options) miner.Miner {
		return rmp.Miner{Objective: o.objective, MaxRoles: o.limits.MaxRoles, NoDeny: o.noDeny, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"ermp", "fewer still, by denying roles to users", "objective max-roles" + searchFlags, func(o *options) miner.Miner {
		return ermp.Miner{Objective: o.objective, MaxRoles: o.limits.MaxRoles, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"mac", "the probable roles behind noisy data", "roles attribute lambda sweep" + searchFlags, func(o *options) miner.Miner {
		return mac.Miner{Roles: o.roles, Attribute: o.attribute, Lambda: o.lambda, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"ddm", "the same on two levels, with one role a user", "alpha gamma" + searchFlags, func(o *options) miner.Miner {
		return ddm.Miner{Alpha: o.alpha, Gamma: o.gamma, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"ddre", "evolves the current roles toward -usage, by -alpha", "alpha no-merge sweep" + searchFlags, func(o *options) miner.Miner {
		return ddre.Miner{Alpha: o.alpha, NoMerge: o.noMerge, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"hierarchical", "the published procedure behind fca", "", func(o *options) miner.Miner {
		return fca.Hierarchical{Weights: o.weights}
	}},
	{"optimal", "the best hierarchy of concepts, for tiny inputs", searchFlags, func(o *options) miner.Miner {
		return fca.Optimal{Weights: o.weights, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
	{"greedy", "the published procedure behind attribute", "", func(o *options) miner.Miner {
		return attribute.Greedy{Weights: o.weights}
	}},
	{"alternating", "the published procedure behind ermp", "objective max-roles" + searchFlags, func(o *options) miner.Miner {
		return ermp.Alternating{Objective: o.objective, MaxRoles: o.limits.MaxRoles, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
	}},
}

func minerNames() []string {
	var names []string
	for _, m := range miners {
		names = append(names, m.name)
	}
	return names
}

// uses reports whether one of the named miners runs, on the whole or on parts.
func (o *options) uses(names ...string) bool {
	return slices.Contains(names, o.miner) || slices.Contains(names, o.inner)
}

func (o *options) newMiner() miner.Miner {
	build := func(name string) miner.Miner { return miners[slices.Index(minerNames(), name)].build(o) }
	m := build(o.miner)
	if whole, ok := m.(partition.Miner); ok && o.inner != "" {
		whole.Inner = build(o.inner)
		return whole
	}
	return m
}

// checkMiner refuses a flag that the miner would ignore.
func (o *options) checkMiner() error {
	honouredBy := map[string][]string{}
	for _, m := range miners {
		for name := range strings.FieldsSeq(m.flags) {
			honouredBy[name] = append(honouredBy[name], m.name)
		}
	}
	for _, m := range miners {
		for name := range strings.FieldsSeq(m.flags) {
			if o.given[name] && !o.uses(honouredBy[name]...) {
				return fmt.Errorf("-%s is not for -miner %s, but for %s", name, o.miner, strings.Join(honouredBy[name], ", "))
			}
		}
	}
	budgeted := o.objective == rmp.FewestErrors
	switch limit := o.first(strings.Fields(limitFlags)...); {
	case o.inner != "" && o.sweep:
		return errors.New("-sweep is not for -miner partition")
	case o.inner != "" && limit != "" && !budgeted:
		return fmt.Errorf("-%s would hold only within each part of -miner partition: use fca or attribute", limit)
	case o.miner == "partition" && o.inner == "" && o.given["weights"]:
		return errors.New("-weights needs -inner with -miner partition")
	case budgeted && o.limits.MaxRoles == 0:
		return errors.New("-objective errors needs a budget of -max-roles")
	case !budgeted && o.given["max-roles"] && !o.uses("fca", "attribute"):
		return fmt.Errorf("-max-roles needs -objective errors with -miner %s", o.miner)
	case o.uses("ddre") && o.alpha > 1:
		return fmt.Errorf("-alpha is %v: for ddre it must be between 0 and 1", o.alpha)
	case o.uses("mac") && o.attribute == "" && o.first("lambda", "sweep") != "":
		return fmt.Errorf("-%s needs -attribute with -miner mac", o.first("lambda", "sweep"))
	}
	return nil
}
