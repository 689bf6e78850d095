package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers lists the trees of Go code, each of which may import only those before it.
var layers = []string{"core/machine", "core/linalg", "core/model", "core/files", "core/prepare", "core/method", "core/solve",
	"core/integer", "core/stochastic", "distributed", "capi/named", "capi/session", "capi", "bench"}

// outside lists the modules that the library itself may import, and from where.
var outside = map[string]string{
	"github.com/mattn/go-pointer": "capi",
	"github.com/mmcloughlin/avo":  "core/machine/kernel/gen",
	"golang.org/x/sys":            "",
	"golang.org/x/text":           "",
	"gonum.org/v1/gonum":          "",
}

func within(name, tree string) bool {
	return tree == "" || name == tree || strings.HasPrefix(name, tree+"/")
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(tree string) bool { return within(name, tree) })
}

// lastLayerFor lets a test in core use any family, and those of whole solves ranks too.
func lastLayerFor(file string) int {
	switch own := layerOf(file); {
	case !strings.HasSuffix(file, "_test.go") || !within(file, "core"):
		return own
	case own < layerOf("core/solve"):
		return layerOf("distributed") - 1
	}
	return layerOf("distributed")
}

// algorithms lists the trees that capi reaches only through core/solve and the families after it.
var algorithms = []string{"core/prepare", "core/method", "core/model/rays"}

// importFault says what is wrong if file imports target.
func importFault(file, target string) string {
	inLibrary := !strings.HasSuffix(file, "_test.go") && !within(file, "bench")
	first, own, _ := strings.Cut(target, "/")
	switch {
	case target == "C" && path.Dir(file) != "capi":
		return "only capi uses cgo"
	case first == "cantle" && layerOf(own) > lastLayerFor(file):
		return "imports point from capi through distributed to core, and there to earlier families"
	case inLibrary && within(file, "capi") && slices.ContainsFunc(algorithms, func(tree string) bool { return within(own, tree) }):
		return "capi holds no algorithm"
	case inLibrary && within(file, "core/method/kkt") && own == "core/method/ipm":
		return "a system does not know the loop"
	case inLibrary && (within(target, "os/signal") || within(target, "net")):
		return "signals and the network belong to the host"
	case inLibrary && strings.Contains(first, "."):
		for module, tree := range outside {
			if within(target, module) && within(file, tree) {
				return ""
			}
		}
		return "that is not a dependency of this package"
	}
	return ""
}

func TestImportFault(t *testing.T) {
	for _, c := range []struct {
		file, target string
		allowed      bool
	}{
		{"capi/session/a.go", "cantle/capi/named", true},
		{"distributed/schur/a.go", "cantle/core/linalg/ldl", true},
		{"core/method/ipm/a_test.go", "pgregory.net/rapid", true},
		{"core/method/ipm/a.go", "pgregory.net/rapid", false},
		{"core/method/ipm/a.go", "cantle/distributed/comm", false},
		{"distributed/comm/a.go", "cantle/capi/named", false},
		{"capi/named/a.go", "C", false},
		{"core/linalg/ldl/a.go", "cantle/core/model", false},
		{"core/prepare/scale/a.go", "cantle/core/method/kkt", false},
		{"core/solve/a.go", "cantle/core/method/kkt", true},
		{"core/solve/a_test.go", "cantle/distributed/cluster", true},
		{"capi/session/a.go", "cantle/core/prepare/presolve", false},
		{"core/method/kkt/a.go", "cantle/core/method/ipm", false},
		{"capi/a.go", "os/signal", false},
	} {
		if fault := importFault(c.file, c.target); (fault == "") != c.allowed {
			t.Errorf("%s importing %s: fault %q", c.file, c.target, fault)
		}
	}
}

func TestImportsPointOneWay(t *testing.T) {
	root, checked := os.DirFS(".."), 0
	for _, tree := range []string{"core", "distributed", "capi", "bindings", "examples"} {
		err := fs.WalkDir(root, tree, func(file string, _ fs.DirEntry, err error) error {
			switch extension := path.Ext(file); {
			case extension == ".go":
				checked++
				checkGoFile(t, file)
			case extension == ".s" && !within(file, "core/machine/kernel"):
				t.Errorf("%s: assembly belongs in core/machine/kernel", file)
			case (extension == ".c" || extension == ".h") && path.Dir(file) != "capi":
				checkClient(t, file)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if checked == 0 {
		t.Fatal("found no Go file")
	}
}

func checkGoFile(t *testing.T, file string) {
	if layerOf(file) < 0 {
		t.Errorf("%s: Go code belongs in one of the layers; bindings and examples use the C interface", file)
	}
	parsed, err := parser.ParseFile(token.NewFileSet(), "../"+file, nil, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range parsed.Imports {
		target, _ := strconv.Unquote(spec.Path.Value)
		if fault := importFault(file, target); fault != "" {
			t.Errorf("%s imports %s: %s", file, target, fault)
		}
	}
}

var privateInclude = regexp.MustCompile(`#\s*include\s*[<"](\.\./|capi/|bridge\.h|_cgo|libcantle).*`)

// checkClient holds C outside the library to include/.
func checkClient(t *testing.T, file string) {
	text, err := os.ReadFile("../" + file)
	if err != nil {
		t.Fatal(err)
	}
	if line := privateInclude.Find(text); line != nil {
		t.Errorf("%s has %s: clients see only include/", file, line)
	}
}
