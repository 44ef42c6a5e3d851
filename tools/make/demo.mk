MPIRUN ?= mpirun
DEMO_DIR ?= runs/demo

# Open MPI 4 and 5 refuse root, and more ranks than cores, unless told. Other MPIs ignore these.
MPI_ANYWHERE := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1

.PHONY: demo
NEEDS_demo := build plot
demo: $(BUILD)/spinhydro ## run the trapped gas on two ranks, print its decay rate and plot it
	$(Q)$(MPI_ANYWHERE) $(MPIRUN) -n 2 $(BUILD)/spinhydro run inputs/dipole.ini \
	  -o $(call quote,$(DEMO_DIR)) --overwrite </dev/null
	$(Q)$(PYTHON) tools/plot $(call quote,$(DEMO_DIR))
