// Bench times whole runs of leakcert and leakcert-check, and prints the tables of docs/performance.md.
// If QSopt_ex's esolver is installed, it is given the same channel problems.
//
//	go run ./internal/bench [-runs N] [-only REGEXP] [-peer-timeout D]
package main

import (
	"embed"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"
)

//go:embed models
var models embed.FS

func main() {
	runs := flag.Int("runs", 3, "runs of each command, of which the median is shown")
	only := flag.String("only", "", "run only the work whose name matches")
	peerTimeout := flag.Duration("peer-timeout", time.Minute, "how long esolver may take on each problem; 0 leaves it out")
	flag.Parse()
	log.SetFlags(0)
	if err := run(max(*runs, 1), *only, *peerTimeout); err != nil {
		log.Fatal(err)
	}
}

func run(runs int, only string, peerTimeout time.Duration) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "leakcert-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := prepare(dir); err != nil {
		return err
	}
	fmt.Printf("%s %s/%s, %d cores, median of %d\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runs)
	fmt.Println("| Work | Time | Memory | Check | Check's memory | Certificate | Target | Met |\n|---|---|---|---|---|---|---|---|")
	var rivals []result
	for _, w := range table {
		if !wanted.MatchString(w.name) {
			continue
		}
		r, err := w.measure(dir, runs)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		if fmt.Println(r.row()); w.forPeer {
			rivals = append(rivals, r)
		}
	}
	if _, err := exec.LookPath("esolver"); err != nil || peerTimeout == 0 {
		fmt.Println("\nesolver was not run.")
		return nil
	}
	return race(dir, rivals, peerTimeout)
}

// prepare builds both programs, and writes every model, in dir.
func prepare(dir string) error {
	const module = "github.com/leakcert/leakcert"
	build := exec.Command("go", "build", "-o", dir+string(filepath.Separator), module+"/cmd/leakcert", module+"/cmd/leakcert-check")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building: %w\n%s", err, out)
	}
	files, err := fs.Sub(models, "models")
	if err != nil {
		return err
	}
	if err := os.CopyFS(dir, files); err != nil {
		return err
	}
	for name, c := range channels() {
		if err := os.WriteFile(filepath.Join(dir, name+".hmp"), []byte(c.model()), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (r result) row() string {
	cells := []string{r.name, seconds(r.run.time), megabytes(r.run.memory), "", "", "", r.target.String(), r.met()}
	if r.size > 0 {
		cells[3], cells[4], cells[5] = seconds(r.check.time), megabytes(r.check.memory), fmt.Sprintf("%d kB", (r.size+999)/1000)
	}
	if r.exit == eitherVerdict {
		cells[0] += [...]string{" (refines)", " (refuted)"}[r.run.exit]
	}
	return "| " + strings.Join(cells, " | ") + " |"
}

func seconds(d time.Duration) string {
	switch s := d.Seconds(); {
	case s < 0.1:
		return fmt.Sprintf("%.3f s", s)
	case s < 1:
		return fmt.Sprintf("%.2f s", s)
	default:
		return fmt.Sprintf("%.1f s", s)
	}
}

func megabytes(bytes int64) string {
	if bytes == 0 {
		return "not measured"
	}
	return fmt.Sprintf("%d MB", (bytes+mb-1)/mb)
}
