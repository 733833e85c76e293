package rolereach_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/rolereach/rolereach"
	"github.com/rolereach/rolereach/policy"
)

func Example() {
	p, err := rolereach.Load("fixtures/clinic.policy", rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	results, err := rolereach.Check(context.Background(), p, rolereach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range results {
		fmt.Printf("%s: %s\n", result.Name, result.Status)
	}
	// Output:
	// one person prescribes and dispenses: violated
	// the front desk prescribes: holds
	// bob can retrain: holds
}

func ExampleParse() {
	const text = `Roles Boss Clerk; Users ann bob; UA <ann,Boss>; CA <Boss,-Boss,Clerk>;`
	p, err := rolereach.Parse("shop", strings.NewReader(text), rolereach.ReadOptions{Goal: []string{"Clerk"}})
	if err != nil {
		log.Fatal(err)
	}
	results, err := rolereach.Check(context.Background(), p, rolereach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range results[0].Trace {
		fmt.Println(step.Admin, step.Action, step.Role, step.User, "by", step.Rule)
	}
	// Output: ann assign Clerk bob by can_assign(Boss, not Boss, Clerk)
}

func ExampleNew() {
	const boss, clerk = 0, 1
	p, err := rolereach.New(&policy.Policy{
		Roles:      []string{"Boss", "Clerk"},
		Users:      []policy.User{{Name: "ann", Roles: []policy.RoleID{boss}}},
		Rules:      []policy.Rule{{Admin: policy.Member(boss), Pre: policy.Not(policy.Member(boss)), Target: clerk}},
		Properties: []policy.Property{{Name: "no clerks", Kind: policy.Never, Condition: policy.Member(clerk)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	results, err := rolereach.Check(context.Background(), p, rolereach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Verdict)
	// Output: unreachable
}

func ExampleSession() {
	p, err := rolereach.Load("fixtures/bank.arbac", rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	session, err := rolereach.NewSession(p, rolereach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer session.Close()
	for _, line := range []string{
		"add can_assign(Head, Trainee and not Clerk, Approver)",
		"delete CA <Head,Trainee,Approver>",
		"add can_assign(Head Clerk)",
	} {
		if _, err := session.Apply(line); err != nil {
			fmt.Println("refused:", line)
			continue
		}
		results, err := session.Check(context.Background())
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(results[0].Status)
	}
	// Output:
	// violated
	// holds
	// refused: add can_assign(Head Clerk)
}

func ExampleWho() {
	p, err := rolereach.Load("fixtures/clinic.policy", rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	groups, err := rolereach.Who(context.Background(), p, "permission(prescribe) and not Manager", rolereach.AccessOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, group := range groups {
		fmt.Println(group.Users, group.Verdict, len(group.Trace))
	}
	// Output:
	// [cy] reachable 0
	// [bob] reachable 3
}

func ExampleWhat() {
	p, err := rolereach.Load("fixtures/clinic.policy", rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	all, err := rolereach.What(context.Background(), p, "cy", rolereach.AccessOptions{Alone: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, access := range all {
		fmt.Println(access.Kind, access.Name)
	}
	// Output:
	// role Staff
	// role Doctor
	// permission prescribe
}

func ExampleBaseline() {
	const report = `{"version": 1, "results": [{"name": "one person prescribes and dispenses", "status": "violated", "violators": ["ann", "cy"]}]}`
	baseline, err := rolereach.ReadBaseline("baseline.json", strings.NewReader(report))
	if err != nil {
		log.Fatal(err)
	}
	p, err := rolereach.Load("fixtures/clinic.policy", rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := baseline.Check(context.Background(), p, rolereach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(comparison.Status, comparison.New, comparison.Gone)
	// Output: violated [{one person prescribes and dispenses bob}] [{one person prescribes and dispenses ann}]
}
