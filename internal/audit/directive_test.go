package audit

import (
	"go/token"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestShellWords(t *testing.T) {
	for line, want := range map[string][]string{
		``:                        nil,
		" a\tb  c ":               {"a", "b", "c"},
		`--assume 'x < "3"'`:      {"--assume", `x < "3"`},
		`a"b c"d '' "\"\n" e\ f`:  {"ab cd", "", `"\n`, "e f"},
		`'a\' $HOME a#b # remark`: {`a\`, "$HOME", "a#b"},
	} {
		got, err := shellWords(line)
		require.NoError(t, err, line)
		require.Equal(t, want, got, line)
	}
}

func TestMistakesInFlags(t *testing.T) {
	for line, want := range map[string]string{
		`--pubic a`:                   "a directive takes --public, --len",
		`--public`:                    "needs an argument",
		`--public a b`:                `"b" is no flag`,
		`--public a, b`:               "no space",
		`--public ''`:                 "cannot be empty",
		`--len -1`:                    "--len key=32",
		`--len =4`:                    "--len key=32",
		`--len 4 --len 5`:             "already given as 4",
		`--set d`:                     "NAME=VALUE",
		`--spec a --spec b`:           "already given",
		`--observe branch`:            "branches,addresses,division",
		`--assume x < 3`:              `"<" is no flag`,
		`--assume 'x < 3`:             "quote is not closed",
		`--assume 'true; reveal key'`: "one expression",
		`--len 4 \`:                   "backslash",
		`--verify`:                    "unknown flag",
		`--help`:                      "a directive takes",
	} {
		require.ErrorContains(t, new(Claim).parse(token.Position{}, line), want, line)
	}
}

func TestDirectives(t *testing.T) {
	read := func(text string) ([]marked, []error) {
		path := filepath.Join(t.TempDir(), "a.go")
		require.NoError(t, os.WriteFile(path, []byte("package a\n\n"+text+"\n"), 0o666))
		return readDirectives(path)
	}
	functions, mistakes := read("// M is.\r\n//\r\n//leakcert:audit --public a\r\n//leakcert:audit\t--public b --len 3\r\nfunc (t *T[K]) M() {}")
	require.Empty(t, mistakes)
	require.Len(t, functions, 1)
	require.NoError(t, functions[0].err)
	require.Equal(t, "T.M", functions[0].name)
	require.Equal(t, Claim{public: []string{"a", "b"}, lens: map[string]int{"": 3}}, functions[0].claim)

	for _, slip := range []string{
		"// leakcert:audit", "//leakcert: audit", "//leakcert:audti", "//leakcert:check", "//LeakCert:Audit", "//leakcrt:audit",
		"//leakcert audit", "//leakcert:audit--len 3", "/*leakcert:audit*/", "//leak-cert:audit", "//\u00a0leakcert:audit",
	} {
		functions, _ := read(slip + "\nfunc F() {}")
		require.Len(t, functions, 1, slip)
		require.ErrorContains(t, functions[0].err, "a.go:3:1: misspelt directive", slip)
	}
	for _, prose := range []string{"// leakcert audit proves this.", "// leakcert: this is fine.", "//\t//leakcert:audit", "//go:noinline"} {
		functions, mistakes := read(prose + "\nfunc F() {}")
		require.Empty(t, functions, prose)
		require.Empty(t, mistakes, prose)
	}
	for _, astray := range []string{"//leakcert:audit\n\nfunc F() {}", "//leakcert:audit\nvar F = func() {}", "func F() {\n//leakcert:audit\n}"} {
		_, mistakes := read(astray)
		require.Len(t, mistakes, 1, astray)
		require.ErrorContains(t, mistakes[0], "belongs to no function")
	}
}
