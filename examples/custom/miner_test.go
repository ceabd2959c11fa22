package main

import (
	"testing"

	"example.com/rolemine/miner/minertest"
)

func TestPromises(t *testing.T) {
	minertest.Run(t, Lookalikes{}, minertest.NoDenials(), minertest.NoWidening())
}

// With one role a user and no noise, lookalikes are the true roles.
func TestFindsPlantedRoles(t *testing.T) {
	data, err := minertest.Planted{MaxRolesPerUser: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	config, err := Lookalikes{}.Mine(t.Context(), data.UPA, nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(config.Roles) != len(data.Truth.Roles) || len(config.Exceptions) > 0 {
		t.Errorf("%d roles and %d exceptions, want %d and none", len(config.Roles), len(config.Exceptions), len(data.Truth.Roles))
	}
}

func Example() {
	main()
	// Output:
	// like ann: [ann bob cy] hold [code mail wiki]
	// like di: [di ed] hold [ledger mail]
	// flo holds payroll directly
	// complexity: 13
}
