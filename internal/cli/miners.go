package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/attribute"
	"example.com/rolemine/business"
	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/ermp"
	"example.com/rolemine/fca"
	"example.com/rolemine/mac"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/partition"
	"example.com/rolemine/rmp"
)

type minerEntry struct {
	name, purpose string
	flags         string // those that it honours, of the flags that only some miners do
	build         func(*options) miner.Miner
}

var miners = []minerEntry{
	{
		name: "fca", purpose: "the least complex hierarchy",
		flags: "change-cost" + searchFlags + limitFlags,
		build: func(o *options) miner.Miner {
			return fca.Miner{
				Weights: o.weights, Limits: o.limits, ChangeCost: o.changeCost,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "attribute", purpose: "roles that rules over -attributes define",
		flags: "change-cost tolerance" + searchFlags + limitFlags,
		build: func(o *options) miner.Miner {
			return attribute.Miner{
				Weights: o.weights, Limits: o.limits, ChangeCost: o.changeCost, Tolerance: o.tolerance,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "partition", purpose: "splits by the best attribute, and mines each part",
		flags: "inner" + splitFlags + searchFlags,
		build: func(o *options) miner.Miner {
			return partition.Miner{Criteria: o.newCriteria(), Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
		},
	},
	{
		name: "rmp", purpose: "the fewest flat roles, edges or errors",
		flags: "objective max-roles max-roles-per-user max-permissions-per-role" + searchFlags,
		build: func(o *options) miner.Miner {
			return rmp.Miner{
				Objective: o.objective, MaxRoles: o.limits.MaxRoles, NoDeny: o.noDeny,
				MaxRolesPerUser: o.limits.MaxRolesPerUser, MaxPermissionsPerRole: o.limits.MaxPermissionsPerRole,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "ermp", purpose: "fewer still, by denying roles to users",
		flags: "objective max-roles" + searchFlags,
		build: func(o *options) miner.Miner {
			return ermp.Miner{
				Objective: o.objective, MaxRoles: o.limits.MaxRoles,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "mac", purpose: "the probable roles behind noisy data",
		flags: "roles attribute lambda sweep" + searchFlags,
		build: func(o *options) miner.Miner {
			return mac.Miner{
				Roles: o.roles, Attribute: o.attribute, Lambda: o.lambda,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "ddm", purpose: "the same on two levels, with one role a user",
		flags: "alpha gamma" + searchFlags,
		build: func(o *options) miner.Miner {
			return ddm.Miner{Alpha: o.alpha, Gamma: o.gamma, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
		},
	},
	{
		name: "ddre", purpose: "evolves the current roles toward -usage, by -alpha",
		flags: "alpha no-merge sweep" + searchFlags,
		build: func(o *options) miner.Miner {
			return ddre.Miner{
				Alpha: o.alpha, NoMerge: o.noMerge,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "hierarchical", purpose: "the published procedure behind fca",
		build: func(o *options) miner.Miner {
			return fca.Hierarchical{Weights: o.weights}
		},
	},
	{
		name: "optimal", purpose: "the best hierarchy of concepts, for tiny inputs",
		flags: searchFlags,
		build: func(o *options) miner.Miner {
			return fca.Optimal{Weights: o.weights, Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
		},
	},
	{
		name: "greedy", purpose: "the published procedure behind attribute",
		build: func(o *options) miner.Miner {
			return attribute.Greedy{Weights: o.weights}
		},
	},
	{
		name: "alternating", purpose: "the published procedure behind ermp",
		flags: "objective max-roles" + searchFlags,
		build: func(o *options) miner.Miner {
			return ermp.Alternating{
				Objective: o.objective, MaxRoles: o.limits.MaxRoles,
				Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
			}
		},
	},
	{
		name: "business", purpose: "the roles that people meant; start here",
		flags: "ignore reject decisions" + searchFlags + limitFlags,
		build: func(o *options) miner.Miner { return o.newBusiness() },
	},
	{
		name: "parametric", purpose: "as business, with templates such as one for all courses",
		flags: "ignore reject decisions" + searchFlags,
		build: func(o *options) miner.Miner {
			return parametric.Miner{Inner: o.newBusiness(), Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit}
		},
	},
}

func (o *options) newBusiness() business.Miner {
	return business.Miner{
		Limits: o.limits, NoDeny: o.noDeny, Ignore: o.ignore, Reject: o.reject,
		Seed: o.seed, Effort: o.effort, TimeLimit: o.timeLimit,
	}
}

// minerNames lists the miners, with a command's default and its like first.
func minerNames(first ...string) []string {
	names := slices.Clone(first)
	for _, m := range miners {
		if !slices.Contains(first, m.name) {
			names = append(names, m.name)
		}
	}
	return names
}

func minerNamed(name string) minerEntry {
	return miners[slices.IndexFunc(miners, func(m minerEntry) bool { return m.name == name })]
}

// uses reports whether one of the named miners runs, on the whole or on parts.
func (o *options) uses(names ...string) bool {
	return slices.Contains(names, o.miner) || slices.Contains(names, o.inner)
}

// keepsApproved reports whether business.Miner has the last word, so that current roles stay.
func (o *options) keepsApproved() bool { return o.miner == "business" || o.miner == "parametric" }

func (o *options) newMiner() miner.Miner {
	m := minerNamed(o.miner).build(o)
	if whole, ok := m.(partition.Miner); ok && o.inner != "" {
		whole.Inner = minerNamed(o.inner).build(o)
		return whole
	}
	return m
}

// firstLimit returns the first limit that was given, or "". A budget is none.
func (o *options) firstLimit() string {
	if o.objective == rmp.FewestErrors {
		return o.first(strings.Replace(limitFlags, " max-roles ", " ", 1))
	}
	return o.first(limitFlags)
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
				others := strings.Join(honouredBy[name], ", ")
				return fmt.Errorf("-%s is not for -miner %s, but for %s", name, o.miner, others)
			}
		}
	}
	budgeted := o.objective == rmp.FewestErrors
	switch limit := o.firstLimit(); {
	case o.keepsApproved() && o.given["weights"] && o.format != "html":
		return fmt.Errorf("-weights is not for -miner %s, which prices nothing, but for fca and attribute", o.miner)
	case o.inner != "" && o.given["decisions"]:
		return errors.New("-decisions is not for -miner partition, but for business, parametric")
	case o.inner != "" && o.sweep:
		return errors.New("-sweep is not for -miner partition")
	case o.inner != "" && limit != "":
		return fmt.Errorf("-%s would hold only within each part of -miner partition: use business, fca or attribute", limit)
	case o.miner == "partition" && o.inner == "" && o.given["weights"]:
		return errors.New("-weights needs -inner with -miner partition")
	case budgeted && o.limits.MaxRoles == 0:
		return errors.New("-objective errors needs a budget of -max-roles")
	case !budgeted && o.given["max-roles"] && !o.uses("business", "fca", "attribute"):
		return fmt.Errorf("-max-roles needs -objective errors with -miner %s", o.miner)
	case o.uses("ddre") && o.alpha > 1:
		return fmt.Errorf("-alpha is %v: for ddre it must be between 0 and 1", o.alpha)
	case o.uses("mac") && o.attribute == "" && o.first("lambda sweep") != "":
		return fmt.Errorf("-%s needs -attribute with -miner mac", o.first("lambda sweep"))
	}
	return o.checkSplit()
}
