package smps

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
)

// chain has one column and one row in each stage. Row t holds every column up to t, and each
// column has the cost 1 and the quadratic cost 2.
func chain(stages int, stoch string) triple {
	var rows, columns, q, periods string
	for t := range stages {
		rows += fmt.Sprintf(" G r%d|", t)
		columns += fmt.Sprintf(" x%d c 1|", t)
		for i := t; i < stages; i++ {
			columns += fmt.Sprintf(" x%d r%d 1|", t, i)
		}
		q += fmt.Sprintf(" x%d x%d 2|", t, t)
		periods += fmt.Sprintf(" x%d r%d P%d|", t, t, t)
	}
	return triple{"ROWS| N c|" + rows + "COLUMNS|" + columns + "QUADOBJ|" + q + "ENDATA", "PERIODS|" + periods + "ENDATA", stoch + "|ENDATA"}
}

// nodesOf describes each node of a chain from the deterministic equivalent alone: the right-hand
// sides along its path, the sum of its row, its cost and its probability.
func nodesOf(t *testing.T, p *model.Problem) (nodes []string) {
	flat, err := p.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	names, _ := p.ColumnNames().Distinct(task.Serial(), nil)
	b, byRow := flat.First, flat.First.A.Transpose()
	for i := range b.Rows() {
		var path []float64
		sum := 0.0
		columns, values := byRow.Column(i)
		for k, j := range columns {
			path, sum = append(path, b.RowLower[j]), sum+values[k]
		}
		nodes = append(nodes, describeNode(path, sum, b.Cost[i], b.Q.Value[i]/2))
		if strings.Contains(names[i], "~") {
			t.Errorf("the name %s was not distinct to begin with", names[i])
		}
	}
	slices.Sort(nodes)
	return nodes
}

func describeNode(path []float64, sum, cost, probability float64) string {
	return fmt.Sprintf("%v %g %.6g %.6g", path, sum, cost, probability)
}

// plantedNode is a node of a random tree, which is written as SCENARIOS and described directly.
type plantedNode struct {
	rhs, cost, entry, probability float64
	children                      []*plantedNode
}

func plant(random *rand.Rand, depth int) *plantedNode {
	n := &plantedNode{rhs: float64(random.IntN(3)), cost: float64(random.IntN(3)), entry: float64(1 + random.IntN(2))}
	if depth == 1 {
		n.probability = float64(1+random.IntN(9)) / 64
		return n
	}
	for range 1 + random.IntN(3) {
		n.children = append(n.children, plant(random, depth-1))
		n.probability += n.children[len(n.children)-1].probability
	}
	return n
}

func (n *plantedNode) describe(path []float64) []string {
	path = append(slices.Clone(path), n.rhs)
	nodes := []string{describeNode(path, float64(len(path)-1)+n.entry, n.probability*n.cost, n.probability)}
	for _, child := range n.children {
		nodes = append(nodes, child.describe(path)...)
	}
	return nodes
}

// scenarios writes the path of first children from n at a stage, and then the paths that leave
// it. A value that the parent scenario has too is left to be inherited.
func (n *plantedNode) scenarios(name, parent string, stage int, inherited []*plantedNode) string {
	path := []*plantedNode{n}
	for len(path[len(path)-1].children) > 0 {
		path = append(path, path[len(path)-1].children[0])
	}
	text, later := fmt.Sprintf("| SC %s %s %v P%d", name, parent, path[len(path)-1].probability, stage), ""
	for k, node := range path {
		if t := stage + k; inherited == nil || node.rhs != inherited[k].rhs || node.cost != inherited[k].cost {
			text += fmt.Sprintf("| RHS r%d %v| x%d c %v", t, node.rhs, t, node.cost)
		}
		if inherited == nil || node.entry != inherited[k].entry {
			text += fmt.Sprintf("| x%d r%d %v", (stage+k)/2, stage+k, node.entry)
		}
		for c := 1; c < len(node.children); c++ {
			later += node.children[c].scenarios(fmt.Sprintf("%s.%d.%d", name, k, c), name, stage+k+1, path[k+1:])
		}
	}
	return text + later
}

func TestEveryCutAndShareGivesThePlantedTree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 24 {
		stages := 3 + trial%3
		root := plant(random, stages)
		want, files := root.describe(nil), chain(stages, "SCENARIOS"+root.scenarios("s", "ROOT", 0, nil))
		slices.Sort(want)
		for cut := range stages {
			p := files.mustRead(t, Options{CutStage: cut, Ranks: 2})
			rest := files.mustRead(t, Options{CutStage: cut, Ranks: 2, Rank: 1})
			p.Scenarios, p.ScenarioNames = append(p.Scenarios, rest.Scenarios...), append(p.ScenarioNames, rest.ScenarioNames...)
			if got := nodesOf(t, p); !slices.Equal(got, want) {
				t.Fatalf("trial %d, cut %d:\n got %q\nwant %q", trial, cut, got, want)
			}
		}
	}
}

func TestThreeStageTrees(t *testing.T) {
	const late = "[0 1 3] 3 0.125 0.125, [0 1 4] 3 0.125 0.125, [0 1] 2 0.25 0.25, [0 2 3] 3 0.375 0.375, [0 2 4] 3 0.375 0.375, [0 2] 2 0.75 0.75, [0] 1 1 1"
	const early = "[0 0 3] 3 0.5 0.5, [0 0 4] 3 0.5 0.5, [0 0] 2 0.5 0.5, [0 0] 2 0.5 0.5, [0] 1 1 1"
	const split = "[0 1 3] 3 0.5 0.5, [0 1] 2 0.5 0.5, [0 2 4] 3 0.5 0.5, [0 2] 2 0.5 0.5, [0] 1 1 1"
	for stoch, want := range map[string]string{
		"INDEP| RHS r2 3 0.5| RHS r2 4 0.5| RHS r1 1 0.25| RHS r1 2 0.75":                                      late,
		"BLOCKS| BL k P1 0.25| RHS r1 1| BL k P1 0.75| RHS r1 2| BL k P2 0.5| RHS r2 3| BL k P2 0.5| RHS r2 4": late,
		"INDEP| RHS r2 3 P1 0.5| RHS r2 4 P1 0.5":                                                              early,
		"BLOCKS| BL k 0.5| RHS r1 1 r2 3| BL k 0.5| RHS r1 2 r2 4":                                             split,
		"SCENARIOS| SC a ROOT 0.5 P1| RHS r1 1 r2 3| SC b a 0.5 P2| RHS r1 2 r2 4":                             split,
		"SCENARIOS| SC a ROOT 0.5 T1| RHS r1 1 r2 3| SC b a 0.5 T1| RHS r1 2 r2 4":                             split,
		"SCENARIOS| SC a ROOT 0.5 P2| RHS r2 3| SC b ROOT 0.5 P2| RHS r2 4":                                    "[0 0 3] 3 0.5 0.5, [0 0 4] 3 0.5 0.5, [0 0] 2 1 1, [0] 1 1 1",
		"SCENARIOS| SC a ROOT 1 P1| SC b a 0 P1":                                                               "[0 0 0] 3 0 0, [0 0 0] 3 1 1, [0 0] 2 0 0, [0 0] 2 1 1, [0] 1 1 1",
	} {
		for cut := 1; cut <= 2; cut++ {
			if got := strings.Join(nodesOf(t, chain(3, stoch).mustRead(t, Options{CutStage: cut})), ", "); got != want {
				t.Errorf("%s, cut %d:\n got %s\nwant %s", stoch, cut, got, want)
			}
		}
	}
}

func TestCutMovesDownUntilThereAreEnoughBlocks(t *testing.T) {
	stoch := "INDEP"
	for t := 1; t < 7; t++ {
		stoch += fmt.Sprintf("| RHS r%d 1 0.5| RHS r%d 2 0.5", t, t)
	}
	p := chain(7, stoch).mustRead(t, Options{})
	if first, last := p.Scenarios[0].Base, p.Scenarios[len(p.Scenarios)-1].Base; len(p.Scenarios) != 16 || len(p.Classes()) != 8 || first.A != last.A {
		t.Errorf("%d blocks with %d bases", len(p.Scenarios), len(p.Classes()))
	}
}

func TestMultistageSampleBranchesInEveryRandomStage(t *testing.T) {
	files := chain(4, "INDEP NORMAL| RHS r1 0 1| RHS r3 0 1")
	p, warnings, err := files.read(t, Options{Scenarios: 21, CutStage: 1})
	if err != nil || len(p.Scenarios) != 5 || p.Scenarios[0].Base.Rows() != 1+1+4 || !strings.Contains(warnings, "5 x 4 = 20") {
		t.Fatalf("%v; %s", err, warnings)
	}
	if !slices.Equal(nodesOf(t, p), nodesOf(t, files.mustRead(t, Options{Scenarios: 21, CutStage: 3}))) {
		t.Error("the sample depends on the cut")
	}
	listed := chain(3, "SCENARIOS| SC a ROOT 0.25 P1| RHS r1 1 r2 10| SC b a 0.25 P2| RHS r2 11| SC d a 0.5 P1| RHS r1 2 r2 20")
	p = listed.mustRead(t, Options{Scenarios: 400, CutStage: 1})
	for leaf := 1; leaf <= 20; leaf++ {
		for i, rhs := range draws(p, model.RowLower, leaf) {
			if parent := draws(p, model.RowLower, 0)[i]; math.Floor(rhs/10) != parent {
				t.Fatalf("%v was drawn below %v", rhs, parent)
			}
		}
	}
}
