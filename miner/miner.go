package miner

import (
	"context"
	"errors"

	"example.com/rolemine/matrix"
)

// A Miner derives roles from who holds which permission. The package
// documentation lists what every Miner promises.
type Miner interface {
	// Mine returns a Config that gives each user exactly the permissions in
	// upa. td may be nil.
	Mine(ctx context.Context, upa *matrix.UPA, td *TopDown) (*Config, error)
}

// TopDown is what is known beside the matrix. It is information, not a
// requirement: a miner uses what it can and ignores the rest, such as the
// attributes of people who are not in the matrix.
type TopDown struct {
	UserAttributes       matrix.Attributes
	PermissionAttributes matrix.Attributes
	Usage                matrix.Usage
	Current              *Config        // the roles in force today
	History              matrix.History // when permissions were granted and revoked
	LastUse              matrix.LastUse
	Implies              matrix.Implications // which permissions include weaker ones
}

// Errors for [errors.Is]. The error that wraps one gives the details.
var (
	// ErrNeedsTopDown means that the job needs a part of TopDown that is missing.
	ErrNeedsTopDown = errors.New("top-down information is missing")

	// ErrTooLarge means that the job cannot be done at this size. The message
	// names the miner to use instead.
	ErrTooLarge = errors.New("input is too large")

	// ErrInfeasible means that limits and infinite weights leave no solution.
	ErrInfeasible = errors.New("no configuration meets the requirements")
)
