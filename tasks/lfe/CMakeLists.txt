cellflow_program(lfe cellflow_meter)
