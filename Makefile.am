ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/core $(LIBRARY_CFLAGS)
AM_CFLAGS = -std=c11 -fopenmp-simd $(WARNINGS)
CORE_LIBS = libcore.a $(KERNEL_LIBS) $(GLIB_LIBS) -lhdf5_hl $(HDF5_LIBS) $(SUPERLU_LIBS) $(CAIRO_LIBS) -lltdl -lm

EXTRA_DIST = autogen.sh
pkginclude_HEADERS = include/hamwave/plugin.h

# ---- The core. A folder includes only from those above it.

noinst_LIBRARIES = libcore.a

# base
libcore_a_SOURCES = core/base/archive.c core/base/archive.h core/base/error.c core/base/error.h
libcore_a_SOURCES += core/base/decode.c core/base/limits.h core/base/number.c core/base/text.c \
	core/base/text.h

# formula
libcore_a_SOURCES += core/formula/constants.c core/formula/constants.h \
	core/formula/derive.c core/formula/elliptic.c core/formula/elliptic.h \
	core/formula/formula.c core/formula/formula.h core/formula/functions.c \
	core/formula/functions.h core/formula/graph.c core/formula/graph.h core/formula/operation.c \
	core/formula/operation.h core/formula/parse.c core/formula/parse.h \
	core/formula/polynomial.c core/formula/program.c core/formula/program.h \
	core/formula/rescue.c

# linalg
libcore_a_SOURCES += core/linalg/columns.h core/linalg/sparse.c core/linalg/sparse.h \
	core/linalg/superlu.c

# space
libcore_a_SOURCES += core/space/basis.c core/space/basis.h core/space/batch.c \
	core/space/batch.h core/space/density.c core/space/errors.c core/space/field.c \
	core/space/helmholtz.c core/space/operators.c core/space/private.h core/space/project.c \
	core/space/recover.c core/space/space.c core/space/space.h

# kernel
libcore_a_SOURCES += core/kernel/jacobian.c core/kernel/jacobian.h core/kernel/kernels.c \
	core/kernel/kernels.h core/kernel/layout.c core/kernel/layout.h core/kernel/pool.h \
	core/kernel/residual.c core/kernel/residual.h core/kernel/ring.c core/kernel/ring.h \
	core/kernel/solver.c core/kernel/solver.h core/kernel/spectrum.c core/kernel/spectrum.h \
	core/kernel/whole.c core/kernel/whole.h

# The vector kernels are compiled once for each instruction set.
VECTOR_KERNELS = core/kernel/vector/algebra.c core/kernel/vector/cells.c \
	core/kernel/vector/stages.c core/kernel/vector/vector.h
libcore_a_SOURCES += $(VECTOR_KERNELS)
if X86
KERNEL_LIBS = libavx2.a libavx512.a
noinst_LIBRARIES += $(KERNEL_LIBS)
libavx2_a_SOURCES = $(VECTOR_KERNELS)
libavx2_a_CFLAGS = $(AM_CFLAGS) -DHW_SET=avx2 -DHW_LANES=4 -mavx2 -mfma -ffp-contract=fast
libavx512_a_SOURCES = $(VECTOR_KERNELS)
libavx512_a_CFLAGS = $(AM_CFLAGS) -DHW_SET=avx512 -DHW_LANES=8 -mavx512f -ffp-contract=fast
endif

# module
libcore_a_SOURCES += core/module/arguments.c core/module/arguments.h core/module/context.c \
	core/module/equation.c core/module/file.c core/module/file.h core/module/lent.c \
	core/module/lent.h core/module/module.c core/module/module.h core/module/object.c \
	core/module/object.h core/module/places.c core/module/places.h core/module/private.h \
	core/module/registry.c core/module/registry.h core/module/spec.c core/module/spec.h \
	core/module/guard.c core/module/trial.c core/module/trial.h core/module/verify.c \
	core/module/verify.h
nodist_libcore_a_SOURCES = configured.c
MOSTLYCLEANFILES = configured.c

configured.c: Makefile
	$(AM_V_GEN)printf '%s\n' '#include "module/places.h"' 'const HwConfigured hw_configured = {' \
		"\"$(bindir)\", \"$(pkglibdir)\", \"$(includedir)\", \"$(pkgdatadir)\"," \
		'"$(top_srcdir)"};' >$@

# evolve: one step
libcore_a_SOURCES += core/evolve/stepper.h core/evolve/step/custom.c core/evolve/step/factors.c \
	core/evolve/step/factors.h core/evolve/step/guess.c core/evolve/step/guess.h \
	core/evolve/step/iteration.c core/evolve/step/iteration.h core/evolve/step/lent.c \
	core/evolve/step/newton.c core/evolve/step/newton.h core/evolve/step/private.h \
	core/evolve/step/stepper.c core/evolve/step/window.c core/evolve/step/window.h

# evolve: the host table
libcore_a_SOURCES += core/evolve/host.c core/evolve/host.h

# evolve: the adaptive mesh
libcore_a_SOURCES += core/evolve/faint.c core/evolve/faint.h core/evolve/plan.c \
	core/evolve/plan.h core/evolve/wake.c core/evolve/wake.h

# evolve: the time loop
libcore_a_SOURCES += core/evolve/adapt.c core/evolve/choose.c core/evolve/choose.h \
	core/evolve/control.c core/evolve/demand.c core/evolve/demand.h core/evolve/memory.c \
	core/evolve/memory.h core/evolve/mesher.c core/evolve/mesher.h core/evolve/observe.c \
	core/evolve/problem.c core/evolve/problem.h core/evolve/record.c core/evolve/record.h \
	core/evolve/restart.c core/evolve/schedule.c core/evolve/schedule.h \
	core/evolve/simulation.c core/evolve/simulation.h core/evolve/start.c core/evolve/state.h \
	core/evolve/exact.c core/evolve/exact.h \
	core/evolve/survey.c core/evolve/survey.h core/evolve/transfer.c core/evolve/transfer.h

# case
libcore_a_SOURCES += core/case/build.h core/case/case.c core/case/case.h \
	core/case/entries.h core/case/keys.c core/case/keys.h core/case/modules.c \
	core/case/numbers.c core/case/profiles.c core/case/read.c core/case/setup.c \
	core/case/setup.h core/case/source.c core/case/source.h core/case/value.c \
	core/case/data/columns.c core/case/data/columns.h core/case/data/interpolant.c \
	core/case/data/interpolant.h core/case/data/dialect.c core/case/data/dialect.h \
	core/case/data/nodes.c core/case/data/nodes.h core/case/data/row.c core/case/data/row.h \
	core/case/data/samples.c core/case/data/samples.h

# store
libcore_a_SOURCES += core/base/file.c core/base/file.h
libcore_a_SOURCES += core/store/batch.c core/store/batch.h \
	core/store/chain.c core/store/chain.h core/store/checkpoint.c \
	core/store/checkpoint.h core/store/container.c core/store/container.h core/store/folder.c \
	core/store/folder.h core/store/schema.c core/store/schema.h core/store/reader.c \
	core/store/reader.h core/store/recorder.c core/store/recorder.h core/store/results.c \
	core/store/results.h core/store/summary.c core/store/summary.h core/store/tree.c \
	core/store/tree.h core/store/writer.c core/store/writer.h

# report
libcore_a_SOURCES += core/report/chart/curve.c core/report/chart/curve.h \
	core/report/chart/draw.c core/report/chart/image.c core/report/chart/image.h \
	core/report/chart/ink.c core/report/chart/ink.h core/report/chart/legend.c \
	core/report/chart/legend.h core/report/chart/plot.c core/report/chart/plot.h \
	core/report/chart/scale.c core/report/chart/scale.h core/report/chart/text.c \
	core/report/chart/text.h core/report/draw.h core/report/escape.c core/report/escape.h \
	core/report/fields.c core/report/figure.c core/report/figure.h core/report/html.c \
	core/report/html.h core/report/json.c core/report/json.h core/report/list.c \
	core/report/list.h core/report/overview.c core/report/overview.h core/report/pictures.c \
	core/report/pictures.h core/report/report.c core/report/report.h core/report/study.c \
	core/report/study.h core/report/table.c core/report/table.h

# run
libcore_a_SOURCES += core/run/account.c core/run/changes.c core/run/plugins.c core/run/resume.c \
	core/run/run.c core/run/run.h core/run/start.c core/run/state.h core/run/summary.c \
	core/run/summary.h

# kit
libcore_a_SOURCES += core/kit/check.c core/kit/check.h core/kit/check/estimator.c \
	core/kit/check/integrator.c core/kit/check/nonlinearity.c core/kit/check/projection.c \
	core/kit/check/reference.c core/kit/check/reference.h core/kit/check/rig.c \
	core/kit/check/tests.h core/kit/source.c core/kit/source.h

templatesdir = $(pkgdatadir)/templates
dist_templates_DATA = plugins/templates/estimator.c plugins/templates/integrator.c \
	plugins/templates/nonlinearity.c plugins/templates/projection.c

# Written at installation, since that may be given a prefix of its own.
pkgconfigdir = $(libdir)/pkgconfig
EXTRA_DIST += hamwave.pc.in

install-pkgconfig:
	$(MKDIR_P) "$(DESTDIR)$(pkgconfigdir)"
	quote() { printf '%s\n' "$$1" | sed -e "s/[ '#]/\\\\&/g" -e 's/[\\&|]/\\&/g'; }; \
	sed -e "s|@prefix[@]|$$(quote "$(prefix)")|" -e "s|@includedir[@]|$$(quote "$(includedir)")|" \
		-e "s|@pkglibdir[@]|$$(quote "$(pkglibdir)")|" -e 's|@VERSION[@]|$(VERSION)|' \
		$(srcdir)/hamwave.pc.in >"$(DESTDIR)$(pkgconfigdir)/hamwave.pc"
	chmod 644 "$(DESTDIR)$(pkgconfigdir)/hamwave.pc"

uninstall-pkgconfig:
	rm -f "$(DESTDIR)$(pkgconfigdir)/hamwave.pc"

install-data-local: install-pkgconfig
uninstall-local: uninstall-pkgconfig

# study
libcore_a_SOURCES += core/study/job.c core/study/job.h core/study/runner.c core/study/runner.h \
	core/study/stamp.c core/study/stamp.h core/study/stop.c core/study/stop.h
libcore_a_SOURCES += core/study/claim.c core/study/claim.h
libcore_a_SOURCES += core/study/range.c core/study/range.h core/study/slurm-script.c \
	core/study/slurm-script.h core/study/slurm.c core/study/slurm.h core/study/sweep-figures.c \
	core/study/sweep-table.c core/study/sweep.c core/study/sweep.h core/study/vary.c \
	core/study/vary.h core/study/current.c core/study/current.h
libcore_a_SOURCES += core/study/baseline.c core/study/baseline.h core/study/campaign.c \
	core/study/campaign.h core/study/candidates.c core/study/compare.c core/study/compare.h \
	core/study/compare-adapt.c core/study/converge.c core/study/converge.h \
	core/study/converge-diagnosis.c core/study/converge-figures.c core/study/converge-table.c \
	core/study/course.c core/study/course.h core/study/outcome.c core/study/outcome.h

# cli
libcore_a_SOURCES += core/cli/lists.c core/cli/lists.h
libcore_a_SOURCES += core/cli/cli.c core/cli/cli.h core/cli/input.c core/cli/parse.c \
	core/cli/parse.h core/cli/streams.c core/cli/streams.h

# ---- The program

# libtool builds it and the plugins, but cannot install into a folder with a space in its name.
noinst_PROGRAMS = hamwave
hamwave_SOURCES = core/cli/main.c core/cli/commands.h

# running
hamwave_SOURCES += core/cli/drive.c core/cli/drive.h core/cli/export.c core/cli/info.c \
	core/cli/progress.c core/cli/progress.h core/cli/resume.c core/cli/run.c

# studies
hamwave_SOURCES += core/cli/compare.c core/cli/converge.c core/cli/study.c core/cli/study.h
hamwave_SOURCES += core/cli/sweep.c

# results
hamwave_SOURCES += core/cli/plot.c

# plugin commands
hamwave_SOURCES += core/cli/plugin.h core/cli/plugin_kit.c core/cli/plugin_list.c

# ---- The plugins

PLUGINS =
noinst_LTLIBRARIES = $(PLUGINS)
AM_LIBTOOLFLAGS = --quiet
PLUGIN_LINK = -module -avoid-version -shared -rpath /unused -lm
PLUGIN_FILES = `echo $(PLUGINS) | sed 's|\([^/]*\)\.la|.libs/\1.so|g'`

install-exec-local: hamwave$(EXEEXT) $(PLUGINS)
	$(MKDIR_P) "$(DESTDIR)$(bindir)" "$(DESTDIR)$(pkglibdir)"
	$(INSTALL_PROGRAM) hamwave$(EXEEXT) "$(DESTDIR)$(bindir)"
	$(INSTALL_DATA) $(PLUGIN_FILES) "$(DESTDIR)$(pkglibdir)"

uninstall-hook:
	for file in $(PLUGIN_FILES); do rm -f "$(DESTDIR)$(pkglibdir)/$${file##*/}"; done
	rm -f "$(DESTDIR)$(bindir)/hamwave$(EXEEXT)" "$(DESTDIR)$(completiondir)/hamwave"
	rm -rf "$(DESTDIR)$(docdir)/docs" "$(DESTDIR)$(docdir)/examples" "$(DESTDIR)$(docdir)/README.md"

# nonlinearities
PLUGINS += plugins/nonlinearity/formula.la plugins/nonlinearity/gardner.la \
	plugins/nonlinearity/kdv.la plugins/nonlinearity/mkdv.la plugins/nonlinearity/polynomial.la \
	plugins/nonlinearity/power.la plugins/nonlinearity/schamel.la
plugins_nonlinearity_formula_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_gardner_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_kdv_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_mkdv_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_polynomial_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_power_la_LDFLAGS = $(PLUGIN_LINK)
plugins_nonlinearity_schamel_la_LDFLAGS = $(PLUGIN_LINK)

# integrators
PLUGINS += plugins/integrator/discrete-gradient.la plugins/integrator/galerkin.la \
	plugins/integrator/gauss.la
plugins_integrator_discrete_gradient_la_LDFLAGS = $(PLUGIN_LINK)
plugins_integrator_galerkin_la_LDFLAGS = $(PLUGIN_LINK)
plugins_integrator_gauss_la_LDFLAGS = $(PLUGIN_LINK)

# projections
PLUGINS += plugins/projection/central.la \
	plugins/projection/inconsistent-ritz.la plugins/projection/l2.la \
	plugins/projection/one-sided.la plugins/projection/ritz.la plugins/projection/smooth.la
plugins_projection_central_la_LDFLAGS = $(PLUGIN_LINK)
plugins_projection_inconsistent_ritz_la_LDFLAGS = $(PLUGIN_LINK)
plugins_projection_l2_la_LDFLAGS = $(PLUGIN_LINK)
plugins_projection_one_sided_la_LDFLAGS = $(PLUGIN_LINK)
plugins_projection_ritz_la_LDFLAGS = $(PLUGIN_LINK)
plugins_projection_smooth_la_LDFLAGS = $(PLUGIN_LINK)

# estimators
PLUGINS += plugins/estimator/bound.la plugins/estimator/companion.la \
	plugins/estimator/jump.la plugins/estimator/reconstruction.la \
	plugins/estimator/recovery.la plugins/estimator/residual.la
plugins_estimator_bound_la_LDFLAGS = $(PLUGIN_LINK)
plugins_estimator_companion_la_LDFLAGS = $(PLUGIN_LINK)
plugins_estimator_jump_la_LDFLAGS = $(PLUGIN_LINK)
plugins_estimator_reconstruction_la_LDFLAGS = $(PLUGIN_LINK)
plugins_estimator_recovery_la_LDFLAGS = $(PLUGIN_LINK)
plugins_estimator_residual_la_LDFLAGS = $(PLUGIN_LINK)

# ---- Tests

check_PROGRAMS =
SCRIPT_TESTS = tests/cli/suite.py tests/layers.sh
TESTS = $(SCRIPT_TESTS) $(check_PROGRAMS)
LDADD = $(CORE_LIBS)
TEST_SUPPORT = tests/unit/support.c tests/unit/support.h
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
AM_TESTS_ENVIRONMENT = export G_TEST_SRCDIR='$(abs_top_srcdir)' G_TEST_BUILDDIR='$(abs_top_builddir)' \
	HAMWAVE='$(abs_top_builddir)/hamwave' PYTHON='$(PYTHON)' LONG='$(LONG)';
LOG_COMPILER = $(top_srcdir)/tests/launch.sh

# input
check_PROGRAMS += tests/unit/test_input
tests_unit_test_input_SOURCES = tests/unit/test_input.c tests/unit/input_case.c \
	tests/unit/input_data.c tests/unit/input_formula.c tests/unit/input_suites.h \
	tests/unit/input_text.c tests/fuzz/case.c tests/fuzz/formula.c tests/fuzz/outcome.c \
	tests/fuzz/table.c tests/fuzz/targets.h $(TEST_SUPPORT)

# space, projections and estimators
check_PROGRAMS += tests/unit/test_space
tests_unit_test_space_SOURCES = tests/unit/test_space.c tests/unit/fields.c tests/unit/fields.h \
	tests/unit/space_estimators.c tests/unit/space_operators.c tests/unit/space_projections.c \
	tests/unit/space_suites.h $(TEST_SUPPORT)

# kernels and steps
check_PROGRAMS += tests/unit/test_kernels tests/unit/test_steps
tests_unit_test_kernels_SOURCES = tests/unit/test_kernels.c $(TEST_SUPPORT)
tests_unit_test_steps_SOURCES = tests/unit/test_steps.c $(TEST_SUPPORT)
EXTRA_PROGRAMS = tests/bench/phases
tests_bench_phases_SOURCES = tests/bench/phases.c $(TEST_SUPPORT)

# modules and the kit
check_PROGRAMS += tests/unit/test_module
tests_unit_test_module_SOURCES = tests/unit/test_module.c $(TEST_SUPPORT)

# the time loop
TRIALS = tests/unit/loop/trial.c tests/unit/loop/trial.h $(TEST_SUPPORT)
check_PROGRAMS += tests/unit/test_loop
tests_unit_test_loop_SOURCES = tests/unit/test_loop.c tests/unit/loop/allocation.c \
	tests/unit/loop/choices.c tests/unit/loop/control.c tests/unit/loop/fixed.c \
	tests/unit/loop/input.c tests/unit/loop/restart.c tests/unit/loop/schedule.c \
	tests/unit/loop/suites.h $(TRIALS)

# the adaptive mesh
check_PROGRAMS += tests/unit/test_adapt
tests_unit_test_adapt_SOURCES = tests/unit/test_adapt.c tests/unit/adapt/limits.c \
	tests/unit/adapt/mesher.c tests/unit/adapt/suites.h tests/unit/adapt/transfer.c \
	tests/unit/adapt/waves.c $(TRIALS)

# store
check_PROGRAMS += tests/unit/test_store

# report
check_PROGRAMS += tests/unit/test_report

# studies and commands

# ---- Examples, docs and packaging

EXTRA_DIST += docs examples tests tools .clang-format .clang-tidy .flake8

# Whole folders are distributed and installed, but not what a build or a run has left in them.
LEFTOVERS = \( -name .deps -o -name .dirstamp -o -name .libs -o -name __pycache__ \
	-o -name .pytest_cache -o -name '*.o' -o -name '*.so' -o -name '*.log' -o -name '*.trs' \
	-o -name '*.out' \) -prune

dist-hook:
	cd '$(distdir)' && chmod -R u+w . && rm -f $(check_PROGRAMS) $(EXTRA_PROGRAMS) && \
	find . $(LEFTOVERS) -exec rm -rf {} +

man1_MANS = hamwave.1
MOSTLYCLEANFILES += hamwave.1

hamwave.1: hamwave$(EXEEXT) docs/hamwave.1.in tools/make-man.sh
	$(AM_V_GEN)$(SHELL) $(srcdir)/tools/make-man.sh ./hamwave $(srcdir)/docs/hamwave.1.in >$@.part && \
	mv $@.part $@

completiondir = $(datadir)/bash-completion/completions

install-data-hook:
	$(MKDIR_P) "$(DESTDIR)$(completiondir)"
	$(INSTALL_DATA) $(srcdir)/tools/completion.bash "$(DESTDIR)$(completiondir)/hamwave"
	(cd $(srcdir) && find . -path ./README.md -print -o ! -name . -prune && \
		find docs examples $(LEFTOVERS) -o -type f ! -name '*.in' ! -name quickstart.sh -print) | \
	while read -r file; do \
		target="$(DESTDIR)$(docdir)/$$file"; \
		if test -x "$(srcdir)/$$file"; then mode=755; else mode=644; fi; \
		$(MKDIR_P) "$${target%/*}" && $(INSTALL) -m $$mode "$(srcdir)/$$file" "$$target" || exit 1; \
	done

installcheck-local:
	$(SHELL) $(srcdir)/tests/installed.sh "$(prefix)"
